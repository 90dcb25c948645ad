"""The service that reads the engine's output and load: meters, the scope, listeners and recordings."""

from __future__ import annotations

import time
from array import array
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from ..failure import Failure
from .protocol import MAX_SCOPE_FRAMES, Audio, GetLevels, Levels, Listen, Record, RecordingStatus
from .recorder import Recorder
from .server import Peer
from .service import Service

if TYPE_CHECKING:
    from .session import Session

_FRAME_BYTES = 8
# -80 dB: anything quieter does not keep an unattended session alive.
_AUDIBLE = 1e-4

_LOAD_WINDOW_SECONDS = 0.25
# Above this share of real time for this many windows in a row, the latest build has to go.
_OVERLOAD = 0.95
_OVERLOADED_WINDOWS = 3


@dataclass(slots=True)
class _Meter:
    """What one client has not yet been told."""

    limited_blocks: int
    left: float = 0
    right: float = 0


class Monitor(Service):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.load = 0.0
        self.sounded_at = time.monotonic()
        self._recent = bytearray(MAX_SCOPE_FRAMES * _FRAME_BYTES)
        self._meters: dict[Peer, _Meter] = {}
        self._listeners: set[Peer] = set()
        self._recorder: Recorder | None = None
        self._window = (time.monotonic(), 0, 0)  # when it began, with the frame and the busy time then
        self._overloads = 0
        session.handle(GetLevels, self._send_levels)
        session.handle(Listen, self._listen)
        session.handle(Record, self._record)
        session.publish(RecordingStatus())

    def tick(self) -> None:
        self._read_tap()
        if time.monotonic() - self._window[0] >= _LOAD_WINDOW_SECONDS:
            self._measure_load()

    def joined(self, peer: Peer) -> None:
        self._meters[peer] = _Meter(self.session.engine.gauge("limited_blocks"))

    def left(self, peer: Peer) -> None:
        del self._meters[peer]
        self._listeners.discard(peer)

    def engine_changed(self) -> None:
        self._window = (time.monotonic(), 0, 0)
        if self._recorder:
            self.session.notify("warning", "the recording ended, because the sample rate changed")
            self._stop_recording()

    def close(self) -> None:
        self._read_tap()
        self._stop_recording()

    def _read_tap(self) -> None:
        engine = self.session.engine
        for frame, data in engine.read_tap():
            self._recent += data
            del self._recent[: len(data)]
            if data.count(0) != len(data):
                self._measure_peaks(array("f", data))
            for peer in self._listeners:
                peer.offer(Audio(frame, engine.rate, data))
            if self._recorder:
                self._recorder.add(frame, data)
        if self._recorder and self._recorder.problem:
            self._stop_recording()

    def _measure_peaks(self, samples: array[float]) -> None:
        left, right = (max(max(side), -min(side)) for side in (samples[::2], samples[1::2]))
        if max(left, right) > _AUDIBLE:
            self.sounded_at = time.monotonic()
        for meter in self._meters.values():
            meter.left, meter.right = max(meter.left, left), max(meter.right, right)

    def _measure_load(self) -> None:
        session, engine = self.session, self.session.engine
        (began, first, busy_before), frame, busy = self._window, engine.frame, engine.gauge("busy_time")
        if frame == first:
            return
        self._window = (time.monotonic(), frame, busy)
        self.load = (busy - busy_before) / 1e9 / ((frame - first) / engine.rate)
        latest = max(session.decks.values(), key=lambda deck: deck.stage.swapped_at if deck.stage.take else 0)
        self._overloads = (
            self._overloads + 1 if self.load > _OVERLOAD and latest.stage.swapped_at < began else 0
        )
        if self._overloads == _OVERLOADED_WINDOWS:
            latest.overloaded(self.load)

    def _send_levels(self, message: GetLevels, peer: Peer) -> None:
        self._read_tap()
        engine, transport = self.session.engine, self.session.transport
        meter, limited, frame = self._meters[peer], engine.gauge("limited_blocks"), engine.frame
        self._meters[peer] = _Meter(limited)
        bar, into_bar = divmod(transport.quarter_note_at(frame), transport.quarters_per_bar)
        peer.send(
            Levels(
                peaks=(meter.left, meter.right),
                limiting=limited > meter.limited_blocks,
                load=self.load,
                xruns=engine.gauge("xruns"),
                frame=frame,
                bar=int(bar) + 1,
                beat=into_bar / transport.quarters_per_beat + 1,
                recorded_seconds=self._recorder.seconds if self._recorder else 0,
                scope=bytes(self._recent[len(self._recent) - message.scope_frames * _FRAME_BYTES :]),
            )
        )

    def _listen(self, message: Listen, peer: Peer) -> None:
        (self._listeners.add if message.on else self._listeners.discard)(peer)

    def _record(self, message: Record, _: Peer) -> None:
        self._read_tap()
        self._stop_recording()
        if message.path:
            self._recorder = Recorder(Path(message.path), self.session.engine.rate)
            self.session.publish(RecordingStatus(message.path))

    def _stop_recording(self) -> None:
        recorder, self._recorder = self._recorder, None
        if recorder:
            recorder.close()
            self.session.publish(RecordingStatus())
            if recorder.problem:
                raise Failure(recorder.problem)
