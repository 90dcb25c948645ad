from cmaj.tui.notes.outline import Outline
from tests.lang.rmt.pieces import bar, chain, note, piece


def drawn(notes, by_time=False, folded=()):
    outline = Outline()
    outline.update(piece(*notes).module, by_time, frozenset(folded))
    return [f"{line.guides}{line.id}" for line in outline.lines]


NOTES = [
    bar(1),
    bar(2, "[1].t + 1"),
    note(3, t="[2].t"),
    note(4, "[3].f"),
    note(5, "[3].f"),
    note(6, "[4].f"),
]


def test_a_chain_runs_straight_down_and_side_branches_are_indented():
    assert drawn(NOTES) == ["0", "├─1", "│ 2", "╰─3", "  ├─5", "  4", "  6"]


def test_by_time_a_note_stands_under_what_starts_it():
    assert drawn(NOTES, by_time=True) == ["0", "├─1", "│ 2", "│ 3", "├─4", "├─5", "╰─6"]


def test_a_folded_note_hides_all_below_it():
    assert drawn(NOTES, folded=[3]) == ["0", "├─1", "│ 2", "╰─3"]


def test_a_chain_ten_thousand_deep_needs_one_indent():
    assert drawn(chain(10_000, "1"))[-1] == "  10000"
