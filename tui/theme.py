"""Themes: TOML files that give each role on the screen its style.

Panes draw in roles, such as "muted" or "keyword line". A role string is read left to right, and a word
that the theme does not define is read as a Rich style word, such as `bold` or `#ff8800`.
"""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Literal

import msgspec
from rich.color import Color, ColorParseError, ColorType, blend_rgb
from rich.errors import StyleSyntaxError
from rich.style import Style
from textual.theme import BUILTIN_THEMES
from textual.theme import Theme as TextualTheme

from ..dsp.failure import Failure
from ..dsp.files import read_toml

DEFAULT_THEME = "nocturne"
# It marks the cursor and selections by reversing, so it stays usable with every colour removed.
COLOURLESS_THEME = "terminal"


class Colours(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    background: str
    panel: str
    line: str
    selection: str
    text: str
    muted: str
    faint: str
    primary: str
    accent: str
    good: str
    warning: str
    error: str


class Syntax(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    keyword: str
    type: str
    function: str
    builtin: str
    number: str
    string: str
    comment: str
    annotation: str
    operator: str


class ThemeFile(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    colours: Colours
    syntax: Syntax
    dark: bool = True
    version: Literal[1] = 1


_BACKGROUNDS = ("background", "panel", "line", "selection")


class Theme:
    def __init__(self, name: str, file: ThemeFile) -> None:
        self.name = name
        self._file = file
        colours = file.colours
        self._own_background = colours.background != "default"
        self._styles = {role: Style.parse(text) for role, text in msgspec.structs.asdict(file.syntax).items()}
        for role, colour in msgspec.structs.asdict(colours).items():
            self._styles[role] = Style(bgcolor=colour) if role in _BACKGROUNDS else Style(color=colour)
        self._styles["gutter"] = Style(color=self._styles["comment"].color)
        light, dark = (colours.text, colours.panel) if file.dark else (colours.panel, colours.text)
        self._styles["white_key"] = Style(color=dark, bgcolor=light)
        self._styles["black_key"] = Style(color=light, bgcolor=dark)
        if self._own_background:
            self._styles["cursor"] = Style(color=colours.background, bgcolor=colours.accent)
            self._styles["badge"] = Style(color=colours.background, bgcolor=colours.primary, bold=True)
        else:
            self._styles["cursor"] = self._styles["white_key"] = Style(reverse=True)
            self._styles["selection"] = Style(color="default", reverse=True)
            self._styles["badge"] = Style(color=colours.primary, reverse=True, bold=True)

    def style(self, roles: str) -> Style:
        style = self._styles.get(roles)
        if style is None:
            words = [self._styles.get(word) or _plain_style(word) for word in roles.split()]
            style = self._styles[roles] = Style.combine([Style(), *words])
        return style

    def ramp(self, share: float) -> str:
        """A role `share` of the way from the primary colour to the accent."""
        if not self._own_background:
            return "primary" if share < 0.5 else "accent"
        colours = self._file.colours
        low, high = (Color.parse(each).get_truecolor() for each in (colours.primary, colours.accent))
        return blend_rgb(low, high, share).hex

    def for_textual(self) -> TextualTheme:
        """The same colours for borders, backgrounds and Textual's own widgets."""
        colours = self._file.colours
        ansi = BUILTIN_THEMES["ansi-dark" if self._file.dark else "ansi-light"]
        return TextualTheme(
            name=f"cmaj-{self.name}",
            primary=_css(colours.primary),
            secondary=_css(colours.accent),
            accent=_css(colours.accent),
            success=_css(colours.good),
            warning=_css(colours.warning),
            error=_css(colours.error),
            foreground=_css(colours.text),
            background=_css(colours.background),
            surface=_css(colours.background),
            panel=_css(colours.panel),
            dark=self._file.dark,
            ansi=not self._own_background,
            variables={**({} if self._own_background else ansi.variables), "faint": _css(colours.faint)},
        )


def _plain_style(word: str) -> Style:
    try:
        return Style.parse(word)
    except StyleSyntaxError:
        return Style()


def _css(colour: str) -> str:
    parsed = Color.parse(colour)
    if parsed.type in (ColorType.DEFAULT, ColorType.STANDARD) and "(" not in colour:
        return f"ansi_{parsed.name}"
    return parsed.get_truecolor().hex


def load_themes(folders: Iterable[Path]) -> tuple[dict[str, Theme], list[str]]:
    """Every theme by name, later folders winning, and a complaint for each file that is not one."""
    themes, complaints = {}, []
    for folder in folders:
        for path in sorted(folder.glob("*.[Tt][Oo][Mm][Ll]")):
            try:
                themes[path.stem] = Theme(path.stem, msgspec.convert(read_toml(path), ThemeFile))
            except Failure as failure:
                complaints += [problem.message for problem in failure.diagnostics]
            except (ValueError, msgspec.ValidationError, StyleSyntaxError, ColorParseError) as error:
                complaints.append(f"{path}: {error}")
    return themes, complaints
