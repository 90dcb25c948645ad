"""Sound in and out: the device and its settings, an effect's input, and recording."""

from __future__ import annotations

import os
import time
from functools import partial
from pathlib import Path

from msgspec.structs import replace

from ...dsp.session import protocol
from ...dsp.session.protocol import (
    AudioSettings,
    AudioStatus,
    InputKind,
    InputStatus,
    RecordingStatus,
    SetInput,
)
from .. import config
from ..feature import Feature
from ..widgets.canvas import Row
from ..widgets.dialogs import Choice, Picker, Prompt
from ..widgets.paths import path_picker
from .files import Files

_RATES = (22050, 44100, 48000, 88200, 96000, 192000)
_BLOCK_SIZES = (32, 64, 128, 256, 512, 1024, 2048)
_SOUND_FILES = (".wav", ".flac", ".ogg", ".mp3", ".aif", ".aiff")
_INPUTS: dict[InputKind, str] = {
    "none": "Silence",
    "live": "Live, from the audio device",
    "file": "A file, looped",
    "plucks": "Test signal: plucks",
    "clicks": "Test signal: clicks",
    "sine": "Test signal: sine",
    "sweep": "Test signal: sweep",
    "noise": "Test signal: noise",
}


class Audio(Feature):
    SCOPES = ("audio",)

    def start(self) -> None:
        self._recording, self._seconds = "", 0
        session = self.app.session
        session.subscribe(protocol.AudioDevices, self._offer_devices)
        session.subscribe(RecordingStatus, self._follow_recording)
        session.subscribe(protocol.Levels, self._count)
        for kind in (AudioStatus, InputStatus):
            session.subscribe(kind, lambda _: self.app.update_bars())

    @property
    def _status(self) -> AudioStatus | None:
        return next(iter(self.app.session.all(AudioStatus)), None)

    def status(self) -> Row:
        row: Row = []
        if self._recording:
            row.append((f"● REC {self._seconds // 60}:{self._seconds % 60:02}  ", "error bold"))
        if self.app.session.latest(protocol.PatchStatus()).takes_audio:
            row.append((f"in: {self.app.session.latest(InputStatus()).kind}  ", "muted"))
        if (status := self._status) and status.output == "none":
            row.append(
                ("audio off", "muted") if status.settings.mode == "none" else ("no audio out", "warning")
            )
        elif status:
            row.append((f"{status.rate / 1000:g}k/{status.block_size}", "muted"))
        return row

    def _follow_recording(self, status: RecordingStatus) -> None:
        if status.path != self._recording:
            self.app.say(f"Recording to {status.path}" if status.path else f"Recorded {self._recording}")
        self._recording, self._seconds = status.path, 0
        self.app.update_bars()

    def _count(self, levels: protocol.Levels) -> None:
        if self._recording and self._seconds != int(levels.recorded_seconds):
            self._seconds = int(levels.recorded_seconds)
            self.app.top_bar.redraw()

    def _new_name(self) -> str:
        return f"{Path(self.app.workspace.patch.path).stem or 'take'}-{time.strftime('%Y%m%d-%H%M%S')}.wav"

    def action_record(self) -> None:
        self.app.session.send(protocol.Record("" if self._recording else os.path.abspath(self._new_name())))

    def action_record_to(self) -> None:
        def accept(text: str) -> None:
            path = os.path.abspath(os.path.expanduser(text))
            if not path.lower().endswith((".wav", ".flac")):
                raise ValueError("The name must end in .wav or .flac.")
            if os.path.lexists(path):
                raise ValueError(f"{path} is already there.")
            self.app.session.send(protocol.Record(path))

        self.app.show(Prompt("Record to", accept, self._new_name(), f"A .wav or .flac file, in {Path.cwd()}"))

    def action_input(self) -> None:
        choices = [Choice(label, partial(self._use_input, kind)) for kind, label in _INPUTS.items()]
        self.app.show(
            Picker("Input", choices, list(_INPUTS).index(self.app.session.latest(InputStatus()).kind))
        )

    def _use_input(self, kind: InputKind) -> None:
        def loop(path: Path) -> None:
            self.app.session.send(SetInput("file", str(path)))

        if kind == "file":
            folders = list(dict.fromkeys([self.app.feature(Files).folder(), Path.cwd()]))
            self.app.show(path_picker("Loop a file", folders, _SOUND_FILES, loop, self.app.show))
        else:
            self.app.session.send(SetInput(kind))

    def action_device(self) -> None:
        self.app.session.send(protocol.GetAudioDevices())

    def _offer_devices(self, answer: protocol.AudioDevices) -> None:
        choices = [Choice("The system's default", partial(self._change, mode="auto", device=""))]
        for device in answer.devices:
            if device.outputs:
                detail = f"{device.outputs} out, {device.inputs} in"
                choices.append(
                    Choice(device.name, partial(self._change, mode="auto", device=device.name), detail)
                )
        self.app.show(
            Picker(
                "Audio device",
                [*choices, Choice("None: keep time in silence", partial(self._change, mode="none"))],
            )
        )

    def action_rate(self) -> None:
        choices = [Choice(f"{rate} Hz", partial(self._change, rate=rate)) for rate in _RATES]
        now = self._status.rate if self._status else 0
        choices.append(Choice("The device's own", partial(self._change, rate=None)))
        self.app.show(Picker("Sample rate", choices, _RATES.index(now) if now in _RATES else 0))

    def action_block_size(self) -> None:
        rate, now = (self._status.rate, self._status.block_size) if self._status else (48000, 0)
        choices = [
            Choice(f"{size} frames", partial(self._change, block_size=size), f"{1000 * size / rate:.1f} ms")
            for size in _BLOCK_SIZES
        ]
        self.app.show(Picker("Block size", choices, _BLOCK_SIZES.index(now) if now in _BLOCK_SIZES else 0))

    def _change(self, **changes: object) -> None:
        self.app.session.send(
            protocol.SetAudio(replace(self._status.settings if self._status else AudioSettings(), **changes))
        )
        # Only what was chosen here is remembered. Neither a flag nor silence should outlast its session.
        config.remember(audio=replace(config.remembered().audio, **{**changes, "mode": "auto"}))
