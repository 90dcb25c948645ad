import random

import pytest
from pygments.token import Error

from cmaj.tui.editor import edits
from cmaj.tui.editor.buffer import Buffer
from cmaj.tui.editor.highlight import cell_of, column_at, paint
from cmaj.tui.editor.lexer import CmajorLexer
from tests.needs import ROOT


def buffer_of(text):
    """`|` is the cursor, and `^` the other end of a selection."""
    buffer = Buffer(text.replace("|", "").replace("^", ""))
    if "^" in text:
        buffer.move(buffer.place_of(text.replace("|", "").index("^")))
    buffer.move(buffer.place_of(text.replace("^", "").index("|")), select="^" in text)
    return buffer


def shown(buffer):
    at = buffer.offset_of(buffer.cursor)
    return f"{buffer.text[:at]}|{buffer.text[at:]}"


@pytest.mark.parametrize(
    ("before", "steps", "after"),
    [
        ("x = 0.25|f;", 1, "x = 0.26|f;"),
        ("x = 0.2|5f;", 1, "x = 0.3|5f;"),
        ("x = 4|40;", -1, "x = 3|40;"),
        ("x = 9|.5;", 1, "x = 10|.5;"),
        ("|gain2 = 0.99;", 1, "gain2 = 1.00|;"),
        ("x = 0.0|;", -1, "x = -0.1|;"),
        ("x = -0.1|;", 1, "x = 0.0|;"),
        ("x = a - 1|;", 1, "x = a - 2|;"),
        ("x = a-0|;", -1, "x = a- -1|;"),
        ("if (a<0|)", -1, "if (a< -1|)"),
        ("out <-3|;", 1, "out <-4|;"),
        ("return -3|;", 1, "return -2|;"),
        ("x = 1.5|e-3f;", 10, "x = 2.5|e-3f;"),
        ("x = 2.|f;", 1, "x = 3.|f;"),
    ],
)
def test_a_nudge_steps_the_digit_left_of_the_cursor(before, steps, after):
    buffer = buffer_of(before)
    assert edits.nudge(buffer, steps)
    assert shown(buffer) == after


@pytest.mark.parametrize("text", ["|// 12", '|name: "12"', "|float32 osc1 = 0x1F;"])
def test_digits_that_are_not_a_decimal_number_are_not_nudged(text):
    assert not edits.nudge(buffer_of(text), 1)


@pytest.mark.parametrize(
    ("edit", "before", "after"),
    [
        (edits.new_line, "    a;|", "    a;\n    |"),
        (edits.new_line, "  { // why|", "  { // why\n      |"),
        (edits.new_line, "\tf() {|}", "\tf() {\n\t\t|\n\t}"),
        (edits.new_line, "    |a", "\n    |a"),
        (lambda b: edits.type_character(b, "}"), "  {\n      a;\n      |", "  {\n      a;\n  }|"),
        (edits.delete_left, "      |a", "    |a"),
        (edits.delete_left, "a\n|b", "a|b"),
        (edits.indent, "a|b", "a   |b"),
        (edits.indent, "^a\n\nb|", "    a\n\n    b|"),
        (edits.dedent, "^      a\n  b\n|  c", "  a\nb\n|  c"),
        (edits.toggle_comment, "^  a\n\n    // b|", "  // a\n\n  //   // b|"),
        (edits.toggle_comment, "^  // a\n  //b|", "  a\n  b|"),
        (edits.duplicate, "a|b", "ab\na|b"),
    ],
)
def test_an_edit_and_its_undo(edit, before, after):
    buffer = buffer_of(before)
    original = buffer.text
    edit(buffer)
    assert shown(buffer) == after
    buffer.undo()
    assert buffer.text == original


def test_brackets_in_comments_and_strings_do_not_pair():
    buffer = Buffer('f (")" /* )\n ) */ (a) // )\n)')
    assert edits.partner_of(buffer, (0, 2)) == (2, 0)
    assert edits.partner_of(buffer, (2, 0)) == (0, 2)


def test_any_edits_undo_to_the_start_and_redo_to_the_end():
    chance, start = random.Random(1), "one\n/* two\nthree */ 4"
    buffer = Buffer(start)
    for _ in range(400):
        buffer.move((chance.randrange(6), chance.randrange(9)), select=chance.random() < 0.3)
        text = chance.choice(["a", "\n", "/*", "*/", "x\ny", ""])
        chance.choice([buffer.insert, lambda text: buffer.set_text(text + buffer.text[1:])])(text)
        last = len(buffer.lines) - 1
        assert buffer.starts_in_comment(last) == Buffer(buffer.text).starts_in_comment(last)
    end = buffer.text
    for move, expected in ((buffer.undo, start), (buffer.redo, end)):
        for _ in range(400):
            move()
        assert buffer.text == expected


def roles(line, in_comment=False, suffix=".cmajor"):
    return {text.strip(): role for text, role in paint(line, in_comment, suffix, 0, 200, ())}


def test_cmajor_is_coloured_by_role():
    found = roles('input value float<2> a [[ name: "A", boolean ]]; // why')
    expected = {"input": "keyword", "value": "keyword", "float": "type", "2": "number", '"A"': "string"}
    assert (
        found.items()
        >= {**expected, "name": "annotation", "boolean": "annotation", "// why": "comment"}.items()
    )
    assert roles("let */ let", in_comment=True).items() >= {"let */": "comment", "let": "keyword"}.items()


def test_tabs_and_wide_characters_keep_their_columns():
    line = "\t音a\tb"
    assert [cell_of(line, column) for column in range(5)] == [0, 4, 6, 7, 8]
    assert [column_at(line, cell) for cell in (3, 5, 6, 8, 99)] == [0, 1, 2, 4, 5]
    assert "".join(text for text, _ in paint(line, False, "", 5, 4, ())) == " a b"


def test_the_lexer_reads_every_shipped_source_without_loss():
    for path in sorted(ROOT.glob("examples/patches/*/*.cmajor")):
        tokens = list(CmajorLexer().get_tokens_unprocessed(path.read_text()))
        assert "".join(text for _, _, text in tokens) == path.read_text()
        assert Error not in {kind for _, kind, _ in tokens}
