"""A note's CSS colour, as something that can be read on the theme's background."""

from __future__ import annotations

from functools import lru_cache

from textual.color import Color, ColorParseError

# Perceived brightness from 0 to 1. Modules are written for a dark page with translucent notes.
_DIMMEST_ON_DARK = 0.5
_BRIGHTEST_ON_LIGHT = 0.4


def parse(css: str) -> Color | None:
    try:
        colour = Color.parse(css.strip().lower())
    except (ColorParseError, ValueError, OverflowError):
        return None
    return colour.with_alpha(1).clamped if colour.ansi is None else None


@lru_cache(maxsize=4096)
def roles(css: str | None, dark: bool) -> str:
    colour = parse(css) if css else None
    if colour is None:
        return "primary"
    brightness = colour.brightness
    if dark and brightness < _DIMMEST_ON_DARK:
        colour = colour.blend(Color(255, 255, 255), (_DIMMEST_ON_DARK - brightness) / (1 - brightness))
    elif not dark and brightness > _BRIGHTEST_ON_LIGHT:
        colour = colour.blend(Color(0, 0, 0), 1 - _BRIGHTEST_ON_LIGHT / brightness)
    return colour.hex6
