"""The session's messages about devices. Each names its device by the plugin's slug."""

from __future__ import annotations

from typing import Annotated

from msgspec import Meta, field

from ...lang.diagnostics import Diagnostic
from ..midi.wire import Direction
from ..session.messages import Message, State

# As `lang.hemiola` has them. They are spelt out so that a session with no device never imports it.
Value = int | str
Place = tuple[int, int, int]

SHOWN_QUEUE = 256
MAX_PRESET_NAME = 100


class DeviceState(State, frozen=True):
    slug: str

    def topic(self) -> tuple[str, ...]:
        return (type(self).__name__, self.slug)


class DevicePlugin(DeviceState, frozen=True):
    """`text` is the last version of the file that loaded; `problems` are those of the file as it is now."""

    path: str
    text: str
    problems: tuple[Diagnostic, ...] = ()
    was_asked_for: bool = False


class DeviceStatus(DeviceState, frozen=True):
    input: str = ""
    output: str = ""
    sandbox: bool = False
    queued: tuple[bytes, ...] = ()
    """The first `SHOWN_QUEUE` of the `queued_count` messages that the sandbox holds."""
    queued_count: int = 0
    waiting_for: int | None = None
    """The controller that a sequence expects."""
    unread_banks: tuple[str, ...] = ()
    battery: int | None = None
    own_presets: tuple[str, ...] = ()


class DeviceValues(DeviceState, frozen=True):
    values: dict[str, Value] = field(default_factory=dict)
    frames: dict[str, bytes] = field(default_factory=dict)
    patches: dict[str, tuple[tuple[int, str, str], ...]] = field(default_factory=dict)
    """Program, name and category, by response."""
    ticket: int = 0
    """That of the latest edit handled, so that a client knows which of its own are in `values`."""


class DeviceClosed(Message, frozen=True):
    slug: str


class DeviceRequest(Message, frozen=True):
    slug: str


class EditDevice(DeviceRequest, frozen=True):
    parameter: str
    value: Value
    ticket: int = 0


class LoadDeviceValues(DeviceRequest, frozen=True):
    """Sets them all before sending any, and fires no rule."""

    values: dict[str, Value]
    ticket: int = 0


class RunDeviceAction(DeviceRequest, frozen=True):
    """An index into `ui.actions`, or an action control's place. Any confirmation is the client's job."""

    action: int | Place
    label: str
    """Checked, in case the plugin was reloaded while the question was on the screen."""


class ReadDevice(DeviceRequest, frozen=True):
    """Runs `onConnect` again."""


class ChooseDevicePort(DeviceRequest, frozen=True):
    """None goes by the plugin's triggers, and an empty name is no port."""

    direction: Direction
    name: str | None = None


class SetSandbox(DeviceRequest, frozen=True):
    """Switching it off discards what it holds."""

    on: bool


class ReleaseQueue(DeviceRequest, frozen=True):
    send: bool = True
    """False discards it."""


class DevicePreset(DeviceRequest, frozen=True):
    name: Annotated[str, Meta(min_length=1, max_length=MAX_PRESET_NAME)]


class SaveDevicePreset(DevicePreset, frozen=True):
    pass


class LoadDevicePreset(DevicePreset, frozen=True):
    """One of the user's own."""


class DeleteDevicePreset(DevicePreset, frozen=True):
    pass


class CloseDevice(DeviceRequest, frozen=True):
    """It stays closed until it is opened, or plugged in anew."""
