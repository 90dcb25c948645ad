"""A piano on the typing keyboard."""

from __future__ import annotations

import contextlib

import msgspec
from textual import events
from textual.timer import Timer

from ...dsp.midi.wire import NOTE_OFF, NOTE_ON
from ...dsp.session.protocol import PatchStatus, PlayNote, SendMidi, Shared
from ..keymap import character_of
from ..widgets.canvas import Canvas, Row

_NAMES = ("C", "C♯", "D", "D♯", "E", "F", "F♯", "G", "G♯", "A", "A♯", "B")
_OCTAVES = range(-1, 9)
_VELOCITY_STEP = 16
# Just longer than the usual wait before a held key repeats, so that holding one sounds unbroken.
_FIRST_SECONDS = 0.55
# Presses closer than this are key repeat; nobody strikes one key so fast.
_REPEAT_SECONDS = 0.09
_HELD_SECONDS = 0.15


class Keys(msgspec.Struct, frozen=True):
    """Kept in the session, since latched notes sound on after the screen has gone."""

    octave: int = 3
    velocity: int = 96
    latch: bool = False
    latched: frozenset[int] = frozenset()


class Piano(Canvas, can_focus=True):
    SCOPES = ("piano",)
    LABEL = "Piano"
    JUMP = "i"

    def __init__(self) -> None:
        super().__init__()
        self._keys = Keys()
        self._sounding: dict[int, Timer] = {}
        self._last_press = (-1, 0.0)
        self._layout: list[tuple[int | None, int | None]] = []  # for each column, its key above and below
        self._black_rows = 1

    def on_mount(self) -> None:
        self.instrument.session.subscribe(Shared, self._receive, self)
        self.instrument.session.subscribe(PatchStatus, lambda _: self.redraw(), self)

    def _receive(self, shared: Shared) -> None:
        if shared.key == "piano":
            with contextlib.suppress(msgspec.ValidationError):
                self._keys = msgspec.convert(shared.value, Keys)
            self.redraw()

    def _change(self, **changes: object) -> None:
        self._keys = msgspec.structs.replace(self._keys, **changes)
        self.instrument.session.send(Shared("piano", msgspec.to_builtins(self._keys)))
        self.redraw()

    def _note_keys(self) -> tuple[str, ...]:
        return self.instrument.keymap.keys("piano", "note")

    def _note_at(self, key: int) -> int:
        return 12 * (self._keys.octave + 1) + key

    def action_note(self) -> None:
        self._strike(self._note_at(self._note_keys().index(self.instrument.pressed_key)))

    def _strike(self, note: int) -> None:
        now, keys, send = self.instrument.pressed_at, self._keys, self.instrument.session.send
        is_repeat = self._last_press[0] == note and now - self._last_press[1] < _REPEAT_SECONDS
        self._last_press = (note, now)
        if note > 127 or (is_repeat and keys.latch):
            return
        if keys.latch:
            is_held = note in keys.latched
            send(SendMidi(bytes([NOTE_OFF if is_held else NOTE_ON, note, keys.velocity])))
            self._change(latched=keys.latched ^ {note})
            return
        if timer := self._sounding.get(note):
            timer.stop()
            if not is_repeat:  # struck again; the session would only hold it longer
                send(SendMidi(bytes([NOTE_OFF, note, 0])))
                send(SendMidi(bytes([NOTE_ON, note, keys.velocity])))
        seconds = _HELD_SECONDS if is_repeat else _FIRST_SECONDS
        send(PlayNote(note, keys.velocity, seconds))
        self._sounding[note] = self.set_timer(seconds, lambda: self._end(note))
        self.redraw()

    def _end(self, note: int) -> None:
        self._sounding.pop(note, None)
        self.redraw()

    def action_octave_down(self) -> None:
        self._change(octave=max(_OCTAVES[0], self._keys.octave - 1))

    def action_octave_up(self) -> None:
        self._change(octave=min(_OCTAVES[-1], self._keys.octave + 1))

    def action_softer(self) -> None:
        self._change(velocity=max(1, (self._keys.velocity - 1) // _VELOCITY_STEP * _VELOCITY_STEP))

    def action_louder(self) -> None:
        self._change(velocity=min(127, (self._keys.velocity // _VELOCITY_STEP + 1) * _VELOCITY_STEP))

    def action_latch(self) -> None:
        self.action_release()
        self._change(latch=not self._keys.latch)

    def action_release(self) -> None:
        for note in sorted(self._keys.latched):
            self.instrument.session.send(SendMidi(bytes([NOTE_OFF, note, 0])))
        self._change(latched=frozenset())

    def draw(self, width: int, height: int) -> list[Row]:
        names, keys = self._note_keys(), self._keys
        whites = [key for key in range(len(names)) if len(_NAMES[key % 12]) == 1]
        cells = max(3, min(7, (width - 2) // max(1, len(whites))))
        self._layout, letters = [], {}
        for white in whites:
            letters[len(self._layout) + (cells - 2) // 2, False] = white
            letters[len(self._layout) + cells - 1, True] = white + 1
            for cell in range(cells):
                black = (
                    white - 1
                    if cell == 0 and cells > 3
                    else white + 1
                    if cell >= cells - 1 - (cells > 3)
                    else None
                )
                is_black = black is not None and 0 <= black < len(names) and black not in whites
                below = white if cell < cells - 1 else None
                self._layout.append((black if is_black else below, below))
        del self._layout[-1:]  # no gap after the last key
        rows = min(max(2, height - 1), 7)
        self._black_rows = (rows + 1) // 2 + (rows > 5)
        drawn = [self._heading(keys)]
        for y in range(rows):
            row: Row = [(" ", "")]
            for x, (above, below) in enumerate(self._layout):
                key = above if y < self._black_rows else below
                is_black = key not in whites
                is_lettered = (
                    y == (self._black_rows if is_black else rows) - 1 and letters.get((x, is_black)) == key
                )
                letter = (character_of(names[key]) or "?") if key is not None and is_lettered else " "
                row.append(
                    ("▐", "white_key") if key is None else (letter.upper(), self._roles(key, is_black))
                )
            drawn.append(row)
        return drawn

    def _roles(self, key: int, is_black: bool) -> str:
        note = self._note_at(key)
        if note in self._keys.latched or note in self._sounding:
            return "badge" if self._keys.latch else "cursor bold"
        return "black_key" if is_black else "white_key"

    def _heading(self, keys: Keys) -> Row:
        row = [
            (" from ", "muted"),
            (f"C{keys.octave}", "bold"),
            ("  velocity ", "muted"),
            (str(keys.velocity), "bold"),
        ]
        row += [("  latch ", "muted"), ("on", "good bold") if keys.latch else ("off", "")]
        if not self.instrument.session.latest(PatchStatus()).takes_midi:
            return [*row, ("  no MIDI input", "warning")]
        return [
            *row,
            ("  " + " ".join(f"{_NAMES[n % 12]}{n // 12 - 1}" for n in sorted(keys.latched)), "primary"),
        ]

    def on_mouse_down(self, event: events.MouseDown) -> None:
        if 1 <= event.x <= len(self._layout) and event.y >= 1:
            key = self._layout[event.x - 1][event.y > self._black_rows]
            self._last_press = (-1, 0.0)
            if key is not None:
                self._strike(self._note_at(key))
