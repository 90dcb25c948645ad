"""What a flood of controllers costs, and how punctual MIDI output is. Run as `python -m bench.midi`.

It starts a JACK server with the dummy driver, and a real session that plays into it. The screen runs here,
headless, on a device's tab. Quiet and flooded rounds alternate, so both meet the same noise. Linux only.
"""

from __future__ import annotations

import asyncio
import itertools
import multiprocessing
import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from multiprocessing.connection import Connection
from pathlib import Path

from textual.events import Key

from cmaj.dsp.devices.protocol import DeviceStatus
from cmaj.dsp.midi.ports import Listener, Ports, midi_status
from cmaj.dsp.midi.protocol import Learn, MidiMap, Target, Traffic
from cmaj.dsp.midi.system import VIRTUAL
from cmaj.dsp.midi.wire import Timed
from cmaj.dsp.session import launch
from cmaj.dsp.session.protocol import AudioSettings, AudioStatus, GetLevels, Levels
from tests.dsp.session.playing import Follower, playing
from tests.gear import Gear, thru_patch, until
from tests.jack import Jack
from tests.lang.hemiola.plugins import EXAMPLES
from tests.tui.driving import Driver, driven

ROUNDS, SECONDS, RATE = 4, 4, 10_000
# One is learned by the patch, two move controls on the screen, and all but the first reach the patch.
CONTROLLERS = (21, 74, 91, 1)
BURST = 50


@dataclass
class Tally:
    seconds: float = 0
    cpu: float = 0
    xruns: int = 0
    key_times: list[float] = field(default_factory=list)


def perform(orders: Connection) -> None:
    """The keyboard, in a process of its own. Each burst has a note in it."""
    with Gear("General MIDI") as gear:
        while (bursts := orders.recv()) is not None:
            start = time.monotonic()
            for burst in range(bursts):
                moves = [bytes((0xB0, CONTROLLERS[n % 4], (burst + n) % 128)) for n in range(BURST)]
                gear.send(bytes((0x90, burst % 128, 64)), *moves, bytes((0x80, burst % 128, 0)))
                time.sleep(max(0, start + (burst + 1) * BURST / RATE - time.monotonic()))
            orders.send(bursts * (BURST + 2))


def cpu_seconds(process: int) -> float:
    fields = Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


async def press(screen: Driver, key: str) -> float:
    """The time until the panel has drawn the control anew."""
    panel = screen.app.focused

    def drawn() -> str:
        return next(text for y in range(20) if "▸" in (text := panel.render_line(y).text))

    before, start = drawn(), time.monotonic()
    screen.app.post_message(Key(key, None))
    while drawn() == before:
        await asyncio.sleep(0.0005)
    return time.monotonic() - start


async def rounds(session: Follower, keyboard: Connection) -> tuple[Tally, Tally, int]:
    quiet, flooded, sent = Tally(), Tally(), 0
    keys = itertools.cycle(("right", "left"))
    with launch.connect(session.name) as client:
        async with driven(client, (160, 48)) as screen:
            await screen.until("Favourite")
            await screen.press("/", *"Attack", "enter")
            for tally in [quiet, flooded] * ROUNDS:
                tally.xruns -= session.ask(GetLevels(), Levels).xruns
                tally.cpu -= cpu_seconds(session.process_id)
                keyboard.send(SECONDS * RATE // BURST if tally is flooded else 0)
                start = time.monotonic()
                while time.monotonic() < start + SECONDS:
                    tally.key_times.append(await press(screen, next(keys)))
                    await asyncio.sleep(0.05)
                sent += keyboard.recv()
                tally.seconds += time.monotonic() - start
                tally.cpu += cpu_seconds(session.process_id)
                tally.xruns += session.ask(GetLevels(), Levels).xruns
    return quiet, flooded, sent


def flood(folder: Path) -> None:
    keyboard, theirs = multiprocessing.Pipe()
    player = multiprocessing.get_context("spawn").Process(target=perform, args=(theirs,), daemon=True)
    player.start()
    with playing(thru_patch(folder), EXAMPLES / "general-midi.json", audio=AudioSettings("auto")) as session:
        session.optimised()
        port = session.until(lambda: (status := session.state(DeviceStatus, "general-midi")) and status.input)
        session.ask(Learn(Target("tone")), MidiMap)
        keyboard.send(1)
        first = keyboard.recv()
        quiet, flooded, sent = asyncio.run(rounds(session, keyboard))
        time.sleep(1)
        held = round(float(session.hear(512)[-1]) * 100)
        audio = session.state(AudioStatus)
        print(f"audio: {audio.output}, {audio.rate} Hz, blocks of {audio.block_size}")
        print(f"messages: {first + sent} sent, {session.state(Traffic, 'in', port).messages} received")
        print(f"notes left on: {held}")
    keyboard.send(None)
    player.join()
    for name, tally in (("quiet", quiet), ("flooded", flooded)):
        print(
            f"{name:8} session CPU {tally.cpu / tally.seconds:4.0%}   xruns {tally.xruns:3}"
            f"   key press drawn in {spread(tally.key_times)}"
        )


def punctuality() -> None:
    ports, sent = Ports(), list[float]()
    ports.listen(
        Listener(
            lambda *port: port == ("out", VIRTUAL), tap=lambda _, __, went: sent.extend(m.time for m in went)
        )
    )
    ports.start()
    ports.settle()
    due = [time.monotonic() + 0.1 + pulse / 48 for pulse in range(480)]
    ports.send_all(VIRTUAL, [Timed(at, b"\xf8") for at in due])
    until(lambda: len(sent) == len(due))
    ports.close()
    print(f"clock pulses reach RtMidi late by {spread([b - a for a, b in zip(due, sent, strict=True)])}")


def spread(seconds: list[float]) -> str:
    p95 = statistics.quantiles(seconds, n=20)[-1]
    return f"{statistics.median(seconds) * 1e3:.1f} ms (median), {p95 * 1e3:.1f} ms (95th percentile)"


@contextmanager
def real_time_jack() -> Iterator[None]:
    """Short periods at real-time priority. Without `--sync`, JACK itself garbles MIDI in a late cycle."""
    os.environ |= Jack("cmaj-bench").environment | {"JACK_NO_AUDIO_RESERVATION": "1"}
    command = ["jackd", "--realtime", "--sync", "-n", "cmaj-bench", "-d", "dummy", "-r", "48000", "-p", "256"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as server:
        try:
            until(lambda: midi_status().system)
            is_real_time = any(
                os.sched_getscheduler(int(task.name)) for task in Path(f"/proc/{server.pid}/task").iterdir()
            )
            print(f"real-time priority: {'yes' if is_real_time else 'refused'}")
            yield
        finally:
            server.terminate()


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, real_time_jack():
        os.environ |= {f"XDG_{kind}_HOME": folder for kind in ("CACHE", "CONFIG", "DATA", "STATE")}
        flood(Path(folder))
        punctuality()
    print(f"load average: {os.getloadavg()[0]:.1f}")


if __name__ == "__main__":
    main()
