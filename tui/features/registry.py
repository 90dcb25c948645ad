"""Every feature, and the sections that packages add to the action table."""

from __future__ import annotations

from .. import actions
from ..devices import actions as device_actions
from ..devices.feature import Devices
from ..editor.workspace import Workspace
from ..feature import Feature
from ..keymap import Section
from ..notes import actions as note_actions
from ..notes.feature import Modules
from .audio import Audio
from .files import Files
from .lifecycle import Lifecycle
from .metering import Metering
from .navigation import Navigation
from .presets import Presets
from .sound import Sound
from .transport import Transport
from .view import SECTION as VIEW_SECTION
from .view import View

SECTIONS: tuple[Section, ...] = (
    *actions.SECTIONS,
    # Packages with keys of their own add their sections here.
    *device_actions.SECTIONS,
    VIEW_SECTION,
    *note_actions.SECTIONS,
)

FEATURES: tuple[type[Feature], ...] = (
    Lifecycle,
    Navigation,
    Workspace,
    Transport,
    Audio,
    Sound,
    Presets,
    Metering,
    Devices,
    View,
    Modules,
    # A path goes to the first feature that will open it.
    Files,
)
