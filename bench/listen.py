"""The delay that `cmaj-tui listen` adds, through a real sshd on the loopback interface.

A patch flips its output when told to. The delay is the time from when the session renders
that frame to when `listen --audio=pipe` plays it. Run from the repository's root:
`python -m bench.listen`.
"""

from __future__ import annotations

import array
import statistics
import subprocess
import tempfile
import threading
import time
from pathlib import Path

from cmaj.dsp.session import launch
from cmaj.dsp.session.protocol import Audio, AudioSettings, Listen, SendMidi
from tests.sshd import ssh_server

PATCH = Path(__file__).with_name("listen_flip.cmajor")
FLIPS = 40


def note_edges(samples: bytes, edges: list[float], is_past: bool = False) -> None:
    """The frames are about to play or, with `is_past`, have just been rendered."""
    now, left = time.monotonic(), array.array("f", samples)[::2]
    for index, sample in enumerate(left):
        if abs(sample) > 0.25 and (sample > 0) == (len(edges) % 2 == 0):
            edges.append(now + (index - is_past * len(left)) / 48000)


def main() -> None:
    name = launch.start([PATCH], AudioSettings("none"), ends_with_clients=True)
    made: list[float] = []
    heard: list[float] = []
    with (
        tempfile.TemporaryDirectory() as folder,
        ssh_server(Path(folder)) as server,
        launch.connect(name) as client,
    ):
        command = [*server.listen, f"--name={name}", "--audio=pipe", "--no-midi"]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as listen:
            assert listen.stdout
            sound = listen.stdout
            sound.read(8 * 48000 * 3)

            def hear() -> None:
                while block := sound.read(2048):
                    note_edges(block, heard)

            ear = threading.Thread(target=hear)
            ear.start()
            client.send(Listen())
            for _ in range(FLIPS):
                client.send(SendMidi(bytes((0x90, 60, 100))))
                until = time.monotonic() + 0.5
                while time.monotonic() < until:
                    if isinstance(message := client.receive(0.1), Audio):
                        note_edges(message.samples, made, is_past=True)
            listen.terminate()
            ear.join()
    delays = sorted(1000 * (late - early) for early, late in zip(made, heard, strict=False))
    print(f"{len(delays)} flips: median {statistics.median(delays):.0f} ms, worst {delays[-1]:.0f} ms")


if __name__ == "__main__":
    main()
