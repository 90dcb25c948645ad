"""Every feature, and the sections that packages add to the action table."""

from __future__ import annotations

from .. import actions
from ..feature import Feature
from ..keymap import Section
from .lifecycle import Lifecycle
from .navigation import Navigation

SECTIONS: tuple[Section, ...] = (
    *actions.SECTIONS,
    # Packages with keys of their own add their sections here.
)

FEATURES: tuple[type[Feature], ...] = (
    Lifecycle,
    Navigation,
    # A path goes to the first feature that will open it.
)
