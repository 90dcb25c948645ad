"""A real terminal for the real command: a tmux server of the test's own."""

import os
import shlex
import subprocess
import sys
import time
from pathlib import Path

from tests.needs import need_program

COMMAND = str(Path(sys.executable).with_name("cmaj-tui"))


def wait_until(condition, describe=str, timeout=90):
    deadline = time.monotonic() + timeout
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting\n{describe()}"
        time.sleep(0.05)
    return result


class Tmux:
    """Runs one command. Its pane stays after it ends, and then shows `exit code N`."""

    def __init__(self, *command, size=(80, 24)):
        self._tmux = [need_program("tmux"), "-u", "-f", os.devnull, "-L", f"cmaj-test-{os.urandom(4).hex()}"]
        line = f'{shlex.join(map(str, command))}; echo "exit code $?"; read line'
        self._run("new-session", "-d", "-x", str(size[0]), "-y", str(size[1]), "sh", "-c", line)
        self._socket = Path(self._run("display-message", "-p", "#{socket_path}").strip())

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.hang_up()

    def _run(self, *words):
        return subprocess.run([*self._tmux, *words], check=True, capture_output=True, encoding="utf-8").stdout

    def hang_up(self):
        subprocess.run([*self._tmux, "kill-server"], check=False, capture_output=True)
        self._socket.unlink(missing_ok=True)

    def press(self, *keys):
        """Keys by tmux's names."""
        self._run("send-keys", *keys)

    def type(self, text):
        self._run("send-keys", "-l", "--", text.replace(";", "\\;") if text.endswith(";") else text)

    def text(self, with_styles=False):
        return self._run("capture-pane", "-pe" if with_styles else "-p")

    def wait_for(self, text):
        wait_until(lambda: text in self.text(), lambda: f"for {text!r} in\n{self.text()}")
