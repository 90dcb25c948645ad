"""The real command in a pseudo-terminal: key press to screen, bytes on the wire, and CPU at rest.

Run `python bench/screen.py`. It reads CPU time from /proc, so it needs Linux.
"""

import fcntl
import os
import pty
import random
import select
import statistics
import struct
import sys
import tempfile
import termios
import time
from pathlib import Path

COMMAND = str(Path(sys.executable).with_name("cmaj-tui"))
# Only the editor's cursor has this background in the default theme, and it is drawn with the typed text.
CURSOR = b"48;2;79;224;207"
COLUMNS, ROWS = 200, 60
LINES = 3500
KEY_PRESSES = 300
TYPING_INTERVAL = 0.08
SLOW_LINK_BYTES_PER_SECOND = 8000
CTRL_F, CTRL_C, CTRL_S, CTRL_K, CTRL_Q, BACKSPACE = (bytes([code]) for code in (6, 3, 19, 11, 17, 127))


class Terminal:
    """Answers the screen's questions about the cursor, as a terminal would. Set `rate` for a slow link."""

    def __init__(self, *arguments):
        self.pid, self._fd = pty.fork()
        if not self.pid:
            fcntl.ioctl(0, termios.TIOCSWINSZ, struct.pack("4H", ROWS, COLUMNS, 0, 0))
            os.execv(COMMAND, [COMMAND, "--audio=none", *map(str, arguments)])
        self.rate, self.received = None, 0
        self._in_flight, self._free_at = [], 0.0

    def __enter__(self):
        try:
            self.wait_for(b"timis", 120)  # of "optimised", whose ends may already be on the screen
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self.rate = None
        self.send(CTRL_Q + b"q")
        try:
            self.watch(30)
        except OSError:  # the terminal has closed
            os.waitpid(self.pid, 0)

    def send(self, keys):
        os.write(self._fd, keys)

    def _read(self):
        """A slow link takes all that is written at once, as SSH does, and delivers it late."""
        if select.select([self._fd], [], [], 0.001)[0]:
            data = os.read(self._fd, 1 << 16)
            self._free_at = max(self._free_at, time.monotonic()) + (len(data) / self.rate if self.rate else 0)
            self._in_flight.append((self._free_at, data))
        arrived = b""
        while self._in_flight and self._in_flight[0][0] <= time.monotonic():
            arrived += self._in_flight.pop(0)[1]
        self.received += len(arrived)
        if b"\x1b[6n" in arrived:
            self.send(b"\x1b[9;9R")
        return arrived

    def wait_for(self, text, seconds=30):
        seen, deadline = b"", time.monotonic() + seconds
        while text not in seen:
            if time.monotonic() > deadline:
                raise SystemExit(f"the screen never showed {text}")
            seen = seen[-len(text) :] + self._read()

    def watch(self, seconds):
        """Bytes a second, and the share of a core that the screen's process used."""
        received, used, end = self.received, self.cpu_seconds(), time.monotonic() + seconds
        while time.monotonic() < end:
            self._read()
        return (self.received - received) / seconds, (self.cpu_seconds() - used) / seconds

    def cpu_seconds(self):
        fields = Path(f"/proc/{self.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def long_patch(folder):
    """A chain of processors, all in use. The number to be typed into is half way down."""
    stage = (Path(__file__).parent / "screen_stage.cmajor").read_text()
    count = LINES // stage.count("\n")
    names = [f"Stage{number}" for number in range(count)]
    text = "".join(stage.replace("Stage", name) for name in names)
    text = text.replace("0.25f", "0.125f", count // 2).replace("0.25f", "0.777f", 1)
    text += f"graph Long [[ main ]] {{ output stream float out; connection {' -> '.join(names)} -> out; }}"
    path = folder / "long.cmajor"
    path.write_text(text)
    return path


def typing_times(terminal, presses):
    """Types digits into a number, and saves every tenth key, so that builds never seen before keep coming."""
    terminal.send(CTRL_F + b"0.777" + CTRL_C)
    terminal.watch(2)
    chance, times = random.Random(), []
    used = terminal.cpu_seconds()
    for press in range(presses):
        is_adding = press % 20 < 10
        started = time.monotonic()
        terminal.send(str(chance.randrange(10)).encode() if is_adding else BACKSPACE)
        terminal.wait_for(CURSOR)
        times.append(1000 * (time.monotonic() - started))
        if press % 20 in (5, 13):
            terminal.send(CTRL_S)
        terminal.watch(TYPING_INTERVAL * chance.uniform(0.5, 1.5))
    cost = 1000 * (terminal.cpu_seconds() - used) / presses
    median, slow = statistics.median(times), statistics.quantiles(times, n=20)[-1]
    return f"median {median:.1f} ms, 95th percentile {slow:.1f} ms; {cost:.0f} ms of CPU from key to key"


def main():
    with tempfile.TemporaryDirectory() as folder:
        for name in ("CONFIG", "DATA", "STATE"):
            os.environ[f"XDG_{name}_HOME"] = f"{folder}/{name}"
        os.environ.update(TERM="xterm-256color", COLORTERM="truecolor")
        print(f"{COLUMNS}x{ROWS}, load average {os.getloadavg()[0]:.1f} on {os.cpu_count()} cores")
        with Terminal() as terminal:
            terminal.watch(3)
            rate, load = terminal.watch(10)
            print(f"playing, with meters, scope and spectrum: {rate / 1000:.1f} kB/s, {load:.1%} of a core")
        path = long_patch(Path(folder))
        with Terminal(path) as terminal:
            print(
                f"key to screen, {LINES} lines, playing and building: {typing_times(terminal, KEY_PRESSES)}"
            )
        path = long_patch(Path(folder))
        with Terminal(path) as terminal:
            terminal.rate = SLOW_LINK_BYTES_PER_SECOND
            print(f"the same over {terminal.rate / 1000:g} kB/s: {typing_times(terminal, KEY_PRESSES // 5)}")
        path.write_text("processor Silence { output stream float out; void main() { loop { advance(); } } }")
        with Terminal(path) as terminal:
            terminal.send(CTRL_K)  # stops the transport, whose beat would be a change
            terminal.watch(5)
            rate, load = terminal.watch(10)
            print(f"nothing changing: {rate:.0f} B/s, {load:.1%} of a core")


if __name__ == "__main__":
    main()
