"""The messages between a session and its clients. Services define more in their own modules.

Paths are absolute. A request that cannot be met is answered with a `Notice`.
"""

from __future__ import annotations

from typing import Annotated, Any, Literal

from msgspec import Meta, Struct

from ...lang.cmajor.description import NodeInfo, Tier
from ...lang.diagnostics import Diagnostic, Severity
from ..patch.parameters import Parameter
from .limits import MAX_BLOCK_SIZE, MAX_RATE, MIN_BLOCK_SIZE, MIN_RATE
from .messages import Message, State

MIN_BPM, MAX_BPM = 1, 999
MAX_SCOPE_FRAMES = 8192

Seconds = Annotated[float, Meta(ge=0, le=24 * 60 * 60)]
Number = Annotated[float, Meta(ge=-3.4e38, le=3.4e38)]  # what a float32 holds, so never NaN
Quantum = Literal["now", "beat", "bar"]
AudioMode = Literal["auto", "none", "pipe"]
InputKind = Literal["none", "live", "file", "sine", "noise", "clicks", "sweep", "plucks"]

# ---- The session


class Welcome(Message, frozen=True):
    """The first message of a connection. Every `State` follows, and then `UpToDate`."""

    version: int
    name: str
    process_id: int
    other_clients: int


class UpToDate(Message, frozen=True):
    """The client now has every `State`. Also the answer to `CatchUp`."""


class CatchUp(Message, frozen=True):
    """Answered once all that this client sent before has been handled."""


class Notice(Message, frozen=True):
    severity: Severity
    text: str


class Missing(State, frozen=True):
    """What this machine lacks for `subject` ("audio", "midi", "compiler"). Empty once it is there."""

    subject: str
    text: str

    def topic(self) -> tuple[str, ...]:
        return ("Missing", self.subject)


class Stop(Message, frozen=True):
    """Ends the session. To detach, close the connection."""


class OutliveClients(Message, frozen=True):
    """For a session that was started to end with its last client."""


class Ended(Message, frozen=True):
    """The last message of a session."""

    reason: str = ""
    is_lost: bool = False  # it did not end in good order, or not for this client


class Open(Message, frozen=True):
    """Plays a patch, a source file or a folder, or hands a module or a plugin to its service."""

    path: str


class Shared(State, frozen=True):
    """A value that clients keep in the session, such as a buffer's unsaved text.

    A client's goes to all the others, and outlives the client. None removes the key.
    """

    key: str
    value: Any = None

    def topic(self) -> tuple[str, ...]:
        return ("Shared", self.key)


class PatchMessage(Message, frozen=True):
    """A message of Cmajor's patch connection, either way. A client gets them once it has sent one."""

    body: dict[str, Any]


# ---- The patch and its builds


class PatchStatus(State, frozen=True):
    """`path` and `files` are of the latest attempt; the rest is of the build that plays, if any."""

    path: str = ""
    name: str = ""
    files: tuple[str, ...] = ()  # all that is watched
    sources: tuple[str, ...] = ()
    parameters: tuple[Parameter, ...] = ()
    nodes: tuple[NodeInfo, ...] = ()
    takes_midi: bool = False
    takes_audio: bool = False


class Carried(Struct, frozen=True):
    """What a swap did with the state, as names like `voices.osc.phase`."""

    kept: tuple[str, ...] = ()
    recomputed: tuple[str, ...] = ()  # the edit changed how they start
    restarted: tuple[str, ...] = ()  # new, or no longer of the same shape
    replayed_notes: bool = False
    from_scratch: bool = False

    def summary(self) -> str:
        if self.from_scratch:
            return "started from scratch"
        parts = [] if self.recomputed or self.restarted else ["kept all state"]
        for verb, names in (("recomputed", self.recomputed), ("restarted", self.restarted)):
            if names:
                more = f" and {len(names) - 3} more" if len(names) > 3 else ""
                parts.append(f"{verb} {', '.join(names[:3])}{more}")
        if self.recomputed or self.restarted:
            parts.append("kept the rest")
        if self.replayed_notes:
            parts.append("played held notes again")
        return "; ".join(parts)


class Times(Struct, frozen=True):
    """Milliseconds for each stage, from noticing a save to its first sample."""

    check: float = 0
    generate: float = 0
    compile: float = 0
    prepare: float = 0  # loading, start-up, the trial and the state plan
    total: float = 0


class Build(Struct, frozen=True):
    number: int
    tier: Tier
    time: float  # of its first sample, in seconds since 1970
    times: Times
    carried: Carried


class BuildStatus(State, frozen=True):
    """`number` counts attempts, and `stage` is how far the latest has got.

    `optimising` means that the quick build plays, or was too slow to, while the optimised one is
    made. A fault met while playing is added to `diagnostics`.
    """

    number: int = 0
    stage: Literal["idle", "building", "waiting", "optimising", "done", "failed"] = "idle"
    diagnostics: tuple[Diagnostic, ...] = ()
    playing: Build | None = None


class Rebuild(Message, frozen=True):
    """Builds the files as they are now, without waiting for the watcher to notice a save."""

    only_if_changed: bool = False  # for a client that has just saved, since the watcher may be ahead of it


class Restart(Message, frozen=True):
    """Starts the playing build again from scratch, with the present parameter values."""


class Panic(Message, frozen=True):
    """Stops the transport, and silences tails, queued notes and every MIDI output."""


class History(State, frozen=True):
    """The builds that have played, oldest first, without their lists of what was kept."""

    builds: tuple[Build, ...] = ()


class GoBack(Message, frozen=True):
    """Plays build `number` again, or the one before the playing one. No file is changed."""

    number: int | None = None


class GetSources(Message, frozen=True):
    number: int


class Sources(Message, frozen=True):
    number: int
    files: tuple[tuple[str, str], ...]  # (path, text)


class GetGeneratedC(Message, frozen=True):
    pass


class GeneratedC(Message, frozen=True):
    number: int
    tier: Tier
    text: str


class Options(State, frozen=True):
    quantum: Quantum = "now"  # what a swap waits for, while the transport runs
    limiter: bool = True


class SetOptions(Message, frozen=True):
    quantum: Quantum | None = None
    limiter: bool | None = None


class Printed(Message, frozen=True):
    """Console text and other output events since the last of these."""

    console: str = ""
    events: tuple[tuple[str, str], ...] = ()  # (endpoint, value as text)
    dropped: int = 0


# ---- Playing


class ParameterValue(State, frozen=True):
    """Goes to every client, the one that set it included."""

    id: str
    value: float

    def topic(self) -> tuple[str, ...]:
        return ("ParameterValue", self.id)


class SetParameters(Message, frozen=True):
    """Moves to `values` over `seconds`. Even at 0, a value endpoint gets a ramp too short to hear."""

    values: dict[str, Number]
    seconds: Seconds = 0


class SendMidi(Message, frozen=True):
    """One short MIDI message for the patch."""

    data: Annotated[bytes, Meta(min_length=1, max_length=3)]


class PlayNote(Message, frozen=True):
    """A note that ends by itself. Sent again while it sounds, as key repeat does, it is only held longer."""

    note: Annotated[int, Meta(ge=0, le=127)]
    velocity: Annotated[int, Meta(ge=1, le=127)] = 100
    seconds: Seconds = 0.5


class TransportStatus(State, frozen=True):
    """Sent when something is set. `Levels` has the moving position."""

    playing: bool = False
    bpm: float = 120
    numerator: int = 4
    denominator: int = 4


class SetTransport(Message, frozen=True):
    playing: bool | None = None
    bpm: Annotated[float, Meta(ge=MIN_BPM, le=MAX_BPM)] | None = None
    numerator: Annotated[int, Meta(ge=1, le=128)] | None = None
    denominator: Annotated[int, Meta(ge=1, le=128)] | None = None
    quarter_note: Annotated[float, Meta(ge=0, le=1e9)] | None = None  # seeks


# ---- Sound in and out


class GetLevels(Message, frozen=True):
    """Levels are pulled, so that a client on a slow link sets its own pace."""

    scope_frames: Annotated[int, Meta(ge=0, le=MAX_SCOPE_FRAMES)] = 0


class Levels(Message, frozen=True):
    """`peaks` and `limiting` cover the time since this client last asked."""

    peaks: tuple[float, float]
    limiting: bool
    load: float  # a fraction of real time
    xruns: int
    frame: int  # of the engine's clock
    bar: int  # from 1
    beat: float  # from 1, within the bar
    recorded_seconds: float
    scope: bytes  # the latest output, as interleaved stereo float32


class Listen(Message, frozen=True):
    """Starts or stops a stream of `Audio` to this client."""

    on: bool = True


class Audio(Message, frozen=True):
    """A listener that falls behind loses some of these, which shows as a jump in `frame`."""

    frame: int
    rate: int
    samples: bytes  # interleaved stereo float32


class AudioSettings(Struct, frozen=True):
    """What is asked for. None and "" leave the choice to the device and the system."""

    mode: AudioMode = "auto"
    device: str = ""
    rate: Annotated[int, Meta(ge=MIN_RATE, le=MAX_RATE)] | None = None
    block_size: Annotated[int, Meta(ge=MIN_BLOCK_SIZE, le=MAX_BLOCK_SIZE)] | None = None


class SetAudio(Message, frozen=True):
    settings: AudioSettings


class AudioStatus(State, frozen=True):
    settings: AudioSettings
    output: str  # a device's name, a player such as "aplay", "pipe" or "none"
    rate: int
    block_size: int


class GetAudioDevices(Message, frozen=True):
    pass


class AudioDevice(Struct, frozen=True):
    name: str
    inputs: int
    outputs: int
    default_rate: int


class AudioDevices(Message, frozen=True):
    devices: tuple[AudioDevice, ...]


class SetInput(Message, frozen=True):
    kind: InputKind
    path: str = ""  # of the file to loop


class InputStatus(State, frozen=True):
    kind: InputKind = "none"
    path: str = ""


class Record(Message, frozen=True):
    """Starts recording to a new `.wav` or `.flac` file. An empty path stops."""

    path: str = ""


class RecordingStatus(State, frozen=True):
    path: str = ""  # empty while nothing is recorded
