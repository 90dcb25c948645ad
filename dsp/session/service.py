"""How a feature plugs into the session from its own files."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

if TYPE_CHECKING:
    from ..engine.reports import OutputEvent
    from ..engine.transport import Transport
    from ..filekinds import Kind
    from .deck import Deck
    from .server import Peer
    from .session import Session

# Each is `module:class`, relative to `dsp`. The session makes one of each, in this order.
SERVICES = (
    "session.sound:Sound",
    "session.status:Status",
    "session.controls:Controls",
    "session.bridge:Bridge",
    "session.monitor:Monitor",
    "session.printing:Printing",
    "session.inputs:Inputs",
    "midi.service:MidiService",
    "midi.mapping:MapService",
    "devices.service:DeviceService",
    "worker.service:Workers",
    "view.service:Views",
    "sequencer.service:Sequencer",
)


class Service:
    """Override what you need. Register handlers with `session.handle` in `__init__`.

    Everything runs on the session's asyncio loop, so nothing here may block. A `Failure` from a hook
    or a handler becomes a `Notice`; any other exception is logged too, and the music goes on.
    """

    # The kinds of file that `open` takes, from the command line or an `Open` message.
    opens: ClassVar[tuple[Kind, ...]] = ()

    def __init__(self, session: Session) -> None:
        self.session = session

    def start(self) -> None:
        """The sound runs and the first build is under way. Slow imports belong here or later."""

    def open(self, path: Path) -> None:
        """Called again for the same paths after the session's process has been restarted."""

    def remember(self) -> object:
        """What should outlive the session's process, or None. It is asked five times a second."""

    def recall(self, remembered: Any) -> None:
        """After a restart, once the files are open and the transport is set. Structs come as dicts."""

    def tick(self) -> None:
        """About every 10 ms."""

    def joined(self, peer: Peer) -> None:
        """A client has attached, and has been sent every published `State`."""

    def left(self, peer: Peer) -> None:
        pass

    def deck_changed(self, deck: Deck) -> None:
        """Its `status`, or its files, may have changed."""

    def swapped(self, deck: Deck, edited: bool) -> None:
        """A build began to play. It is not `edited` when only the tier changed, or on a restart."""

    def parameter_changed(self, endpoint: str, value: float) -> None:
        """Of the main deck, whoever changed it."""

    def midi_out(self, frame: int, data: bytes) -> None:
        """The main deck's patch sent a MIDI message."""

    def output_event(self, event: OutputEvent) -> None:
        """Any event from any slot, MIDI and console included."""

    def transport_changed(self, transport: Transport) -> None:
        """It takes effect at `transport.frame`, which is far enough ahead to queue events for."""

    def engine_changed(self) -> None:
        """`session.engine` is a new one at another rate: its queue is empty and its clock starts at 0."""

    def panic(self) -> None:
        """The engine has already dropped every queued event."""

    def close(self) -> None:
        pass
