"""The session: one engine, the decks that fill its slots, the clients, and the services between them.

All of it runs on one asyncio loop, except where a method says otherwise.
"""

from __future__ import annotations

import asyncio
import contextlib
import importlib
import os
import random
import signal
import traceback
from collections import deque
from collections.abc import Callable, Coroutine, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from ...lang.diagnostics import Severity
from .. import filekinds
from ..engine.engine import NOW, SLOTS, Engine
from ..engine.reports import OutputEvent
from ..engine.transport import Transport
from ..failure import Failure
from ..filekinds import Found, Kind
from ..patch.inputs import pack_midi
from .compiler import Answer, CompilerProcess, Request
from .deck import Deck
from .memory import Memory
from .messages import Message, State, Unknown
from .output import Opened, Output
from .protocol import AudioSettings, CatchUp, Notice, Open, Options, Stop, TransportStatus, UpToDate
from .server import Peer, Server
from .service import SERVICES, Service
from .watching import Watch, Watcher

M = TypeVar("M", bound=Message)
S = TypeVar("S", bound=Service)

_TICK_SECONDS = 0.01
# Closing a port of an audio or MIDI server that has hung never returns, so an alarm ends the process.
_CLOSING_SECONDS = 10
# How far ahead a change of the transport is placed, so that services can queue events for it.
_TRANSPORT_LEAD_SECONDS = 0.02
# Long enough that a moved slider does not zip, and too short to hear as a glide.
_RAMP_SECONDS = 0.02
# Notices that came while nobody was attached are kept for the next client.
_MAX_UNHEARD_NOTICES = 20


class Session:
    def __init__(
        self,
        name: str,
        audio: AudioSettings,
        pipe: int,
        compiler: CompilerProcess,
    ) -> None:
        self.name = name
        self.loop = asyncio.get_running_loop()
        self.seed = random.randrange(1, 2**31)  # `processor.session`, the same for every build
        self.server = Server(name, self._received, self._joined, lambda p: self.tell(lambda s: s.left(p)))
        self.output = Output(pipe)
        self.opened = self.output.open(audio)
        assert self.output.engine
        self.engine: Engine = self.output.engine
        self.transport = Transport(self.engine.rate)
        self.options = Options()
        self.deck = Deck(self, 0)
        self.decks = {0: self.deck}
        self.other_paths: list[Path] = []
        self._compiler, self._compiler_thread = compiler, ThreadPoolExecutor(1, "compiler")
        self._watcher = Watcher(self.loop)
        self._services: list[Service] = []
        self._handlers: dict[type[Message], Callable[[Any, Peer], object]] = {}
        self._tasks: set[asyncio.Task[None]] = set()
        self._unheard: deque[Notice] = deque(maxlen=_MAX_UNHEARD_NOTICES)
        self._midi_sent: deque[bytes] = deque()
        self._ended: asyncio.Future[str] = self.loop.create_future()

    # Life

    async def begin(self, paths: Sequence[Path], recalled: Memory | None, is_restart: bool) -> None:
        """The patch goes to the compiler before anything else is loaded."""
        self.set_options(self.options)
        self.handle(Stop, lambda *_: self.end(""))
        self.handle(CatchUp, lambda _, peer: peer.send(UpToDate()))
        self.handle(Open, lambda message, _: self.open(Path(message.path)))
        if is_restart:
            self.notify("warning", "the session's process died, and has been started again")
        if recalled and is_restart:
            paths = [Path(os.fsdecode(path)) for path in (recalled.patch, *recalled.others) if path]
        files: list[Found] = []
        for path in paths:
            with self.guarded():
                files += _files_at(path)
        if patch := next((found.path for found in files if found.is_cmajor), None):
            texts = recalled.texts.items() if recalled and is_restart else ()
            state = recalled.patch_state if recalled else None
            self.deck.open(patch, state, {Path(os.fsdecode(name)): text for name, text in texts})
        # A module is started by its own player, from its first note.
        self.set_transport(at=NOW, playing=not any(found.kind is Kind.MODULE for found in files))
        await asyncio.sleep(0)  # lets that request leave
        for entry in SERVICES:
            module, _, name = entry.partition(":")
            with self.guarded():
                self.add_service(getattr(importlib.import_module(f"..{module}", __package__), name)(self))
        self.deck_changed(self.deck)
        self.tell(lambda service: service.start())
        for found in files:
            if not found.is_cmajor:
                with self.guarded():
                    self._open_file(found)

    async def run(self) -> str:
        """Returns why it ended."""
        while not self._ended.done():
            with self.guarded():
                self._read_reports()
            self.tell(lambda service: service.tick())
            await asyncio.sleep(_TICK_SECONDS)
        for task in self._tasks:
            task.cancel()
        signal.alarm(_CLOSING_SECONDS)
        self.output.close()
        self.tell(lambda service: service.close())
        await asyncio.sleep(2 * _TICK_SECONDS)  # for a cancelled optimiser to be killed
        return self._ended.result()

    def end(self, reason: str) -> None:
        if not self._ended.done():
            self._ended.set_result(reason)

    # For services

    def handle(self, kind: type[M], handler: Callable[[M, Peer], object]) -> None:
        """`handler` may be a coroutine function."""
        self._handlers[kind] = handler

    def publish(self, message: Message) -> None:
        self.server.publish(message)

    def retract(self, state: State) -> None:
        """New clients no longer get it."""
        self.server.retract(state)

    def notify(self, severity: Severity, text: str) -> None:
        if self.server.peers:
            self.publish(Notice(severity, text))
        else:
            self._unheard.append(Notice(severity, text))

    def spawn(self, work: Coroutine[Any, Any, Any]) -> asyncio.Task[None]:
        def finished(task: asyncio.Task[None]) -> None:
            self._tasks.discard(task)
            if not task.cancelled():
                with self.guarded():
                    task.result()

        task = self.loop.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(finished)
        return task

    def add_service(self, service: Service) -> None:
        self._services.append(service)

    def service(self, kind: type[S]) -> S:
        return next(each for each in self._services if isinstance(each, kind))

    def watch(self, paths: Iterable[Path], changed: Callable[[], None]) -> Watch:
        def guarded() -> None:
            with self.guarded():
                changed()

        return self._watcher.watch(paths, guarded)

    def open(self, path: Path) -> None:
        for found in _files_at(path):
            self._open_file(found)

    def open_deck(self, path: Path) -> Deck:
        slot = next((slot for slot in range(SLOTS) if slot not in self.decks), None)
        if slot is None:
            raise Failure(f"cannot play {path}: {SLOTS} patches are playing already")
        deck = self.decks[slot] = Deck(self, slot)
        deck.open(path)
        return deck

    def close_deck(self, deck: Deck) -> None:
        deck.close()
        if deck is not self.deck:
            del self.decks[deck.slot]
        self.deck_changed(deck)

    def send_midi(self, data: bytes, frame: int = NOW) -> bool:
        """From any thread, to the main deck. False if the engine's queue is full."""
        if is_sent := self.engine.send_midi(self.deck.slot, data, frame):
            self._midi_sent.append(data)
        return is_sent

    def set_parameter(self, endpoint: str, value: float) -> None:
        """The ramp keeps a value endpoint from zipping, unless the patch asks for one of its own."""
        if parameter := self.deck.parameters.get(endpoint):
            is_stepped = parameter.options > 0
            ramp = parameter.ramp_frames or (0 if is_stepped else round(_RAMP_SECONDS * self.engine.rate))
            self.deck.host.set_parameter(endpoint, value, ramp)

    def set_transport(self, at: int | None = None, **changes: Any) -> Transport:
        """`changes` are fields of `Transport`. Seeking by `quarter_note` moves `position` to match."""
        if at is None:
            at = self.engine.frame_at(self.loop.time() + _TRANSPORT_LEAD_SECONDS)
        # Never before a change that is already queued, which would then override this one.
        transport = replace(self.transport.at(max(at, self.transport.frame)), **changes)
        if "quarter_note" in changes and "position" not in changes:
            transport = replace(
                transport, position=round(transport.quarter_note * transport.frames_per_quarter)
            )
        self.transport = transport
        self.engine.set_transport(transport)
        self.publish(
            TransportStatus(transport.playing, transport.bpm, transport.numerator, transport.denominator)
        )
        self.tell(lambda service: service.transport_changed(transport))
        return transport

    def set_options(self, options: Options) -> None:
        self.options = options
        self.engine.set_limiter(options.limiter)
        self.publish(options)

    def panic(self) -> None:
        self.engine.panic()
        self.tell(lambda service: service.panic())
        self.set_transport(playing=False)
        for deck in self.decks.values():
            deck.restart()

    # For the session's own parts

    @contextlib.contextmanager
    def guarded(self, peer: Peer | None = None) -> Iterator[None]:
        """No fault in one feature may stop the music."""
        try:
            yield
        except Failure as failure:
            text = "; ".join(str(each) if each.location else each.message for each in failure.diagnostics)
            peer.send(Notice("error", text)) if peer else self.notify("error", text)
        except Exception as error:
            traceback.print_exc()
            self.notify("error", f"internal error: {error!r}")

    def tell(self, call: Callable[[Service], None]) -> None:
        for service in self._services:
            with self.guarded():
                call(service)

    async def compile(self, request: Request) -> Answer:
        return await self.loop.run_in_executor(self._compiler_thread, self._compiler.ask, request)

    def deck_changed(self, deck: Deck) -> None:
        self.tell(lambda service: service.deck_changed(deck))

    def use_output(self, opened: Opened) -> None:
        self.opened = opened
        engine, old = self.output.engine, self.engine
        if engine is None or engine is old:
            return
        self.engine = engine
        was = self.transport.at(old.frame)
        self.transport = replace(
            was, rate=engine.rate, frame=0, position=was.position * engine.rate // old.rate
        )
        old.close()
        engine.set_transport(self.transport)
        self.set_options(self.options)
        for deck in self.decks.values():
            deck.move_to_new_engine()
        self.tell(lambda service: service.engine_changed())

    def _open_file(self, found: Found) -> None:
        if found.is_cmajor:
            self.deck.open(found.path)
            return
        self.other_paths = [*(each for each in self.other_paths if each != found.path), found.path]
        for service in self._services:
            if found.kind in service.opens:
                service.open(found.path)

    def _read_reports(self) -> None:
        for report in self.engine.poll():
            with self.guarded():
                if deck := self.decks.get(report.slot):
                    deck.hear(report)
            if isinstance(report, OutputEvent):
                self.tell(lambda service: service.output_event(report))  # noqa: B023 (called at once)
        while self._midi_sent:
            self.deck.host.midi_heard(pack_midi(self._midi_sent.popleft()[:3]))
        for deck in self.decks.values():
            deck.tick()

    def _received(self, message: Message, peer: Peer) -> None:
        with self.guarded(peer):
            if (handler := self._handlers.get(type(message))) is None:
                name = message.name if isinstance(message, Unknown) else type(message).__name__
                raise Failure(f"the session takes no message called {name[:80]}")
            if asyncio.iscoroutine(result := handler(message, peer)):
                self.spawn(result)

    def _joined(self, peer: Peer) -> None:
        while self._unheard:
            peer.send(self._unheard.popleft())
        self.tell(lambda service: service.joined(peer))


def _files_at(path: Path) -> list[Found]:
    """A folder stands for its first patch, its first module, and all its plugins."""
    if not path.is_dir() or not (contents := filekinds.contents(path)):
        return [filekinds.identify(path)]
    firsts = {found.kind: found for found in reversed(contents)}
    return [found for found in contents if found.kind is Kind.PLUGIN or found in firsts.values()]
