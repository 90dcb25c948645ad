import random
import re
from functools import partial

from rich.cells import cell_len

from cmaj.tui.shadow import Shadow
from tests.tui.tmux import Tmux

SIZE = (80, 24)
PENS = ["38;2;1;2;3;48;2;9;9;9", "1;38;2;1;2;3;48;2;9;9;9", "3;38;5;200;48;2;9;9;9", "7;39;49", "91;104"]


def painting(row, column, *runs):
    return f"\x1b[{row};{column}H" + "".join(f"\x1b[{pen}m{text}\x1b[0m" for pen, text in runs)


def test_only_what_changed_is_sent():
    shadow = Shadow()
    shortened = partial(shadow.shortened, size=SIZE)
    shortened(painting(2, 1, (PENS[0], "a long line of text")))
    assert shortened(painting(2, 1, (PENS[0], "a long line of text"))) == ""
    changed = shortened(painting(2, 1, (PENS[0], "a long lane of text")))
    assert re.sub(r"\x1b\[[\d;]*m", "", changed) == "\x1b[2;9Ha"
    shadow.forget()
    assert "a long lane of text" in shortened(painting(2, 1, (PENS[0], "a long lane of text")))


def test_other_sequences_pass_unchanged():
    for sequence in ("\x1b[?1049h", "\x1b[6n", "\x1b]52;c;YQ==\x07"):
        assert Shadow().shortened(sequence, SIZE) == sequence


def test_a_real_terminal_ends_up_showing_the_same(tmp_path):
    chance, frames = random.Random(3), []
    for _ in range(600):
        # As on the screen, a wide character never straddles the edge between two panes.
        runs, room = [], 12
        while room:
            text = chance.choice(["a", "a", "ab", " ", "   ", "─", "⣿", "音", "e\u0301"])
            if cell_len(text) <= room:
                runs.append((chance.choice(PENS[: chance.choice([1, 1, 5])]), text))
                room -= cell_len(text)
        frames.append(painting(chance.randint(1, 6), chance.choice([1, 13, 25]), *runs) + "\x1b[1;1H")
    shadow, shown = Shadow(), []
    for name, output in (("whole", frames), ("short", (shadow.shortened(each, SIZE) for each in frames))):
        (tmp_path / name).write_text("".join(output) + "\x1b[9;1H", "utf-8")
        with Tmux("cat", tmp_path / name) as terminal:
            terminal.wait_for("exit code 0")
            shown.append(terminal.text(with_styles=True))
    assert shown[0] == shown[1]
    assert (tmp_path / "short").stat().st_size < (tmp_path / "whole").stat().st_size / 2


def test_a_smaller_terminal_is_drawn_afresh_and_only_within_its_edges():
    shadow, frame = Shadow(), painting(1, 1, (PENS[0], "abcdef")) + painting(3, 1, (PENS[0], "ghi"))
    shadow.shortened(frame, SIZE)
    assert re.sub(r"\x1b\[[\d;]*[mH]", "", shadow.shortened(frame, (4, 2))) == "abcd"
