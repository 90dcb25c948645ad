import random

import pytest

from cmaj.lang.cmajor.assist import queries
from cmaj.lang.cmajor.assist.inits import init_edits
from cmaj.lang.cmajor.source import Source
from tests.needs import ROOT

STD = [
    Source(str(p), p.read_text(), is_library=True) for p in sorted(ROOT.glob("lang/cmajor/std/**/*.cmajor"))
]

PATCH = """
namespace shapes
{
    struct Point { float x, y; float length() { return sqrt (this.x * this.x IN_METHOD); } }
    void scale (Point& p, float by) {}
    enum Kind { round, square }
}

processor Voice (int size = 4)
{
    input { event std::notes::NoteOn notes; value float cutoff [[ name: "Cutoff" IN_ANNOTATION]]; }
    output stream float<2> out;
    shapes::Point[size] points;

    /// Blends two values.
    float blend (float a, float b) { let hidden = a; return hidden + b; }

    event notes (std::notes::NoteOn e) { IN_HANDLER }

    void main()
    {
        let first = points[0];
        { int gone; }
        for (wrap<size> index) { IN_MAIN }
        int later;
    }
}

graph Top [[ main ]]
{
    input voices.*;
    node { voices = Voice (2)[8]; low = std::filters (float)::tpt::svf::Processor; }
    connection { IN_GRAPH }
}
"""


def at(slot, typed):
    """The sources, with `typed` in one slot and the cursor at its `|`, or else at its end."""
    text = PATCH.replace(slot, typed if "|" in typed else typed + "|")
    for other in ("IN_METHOD", "IN_ANNOTATION", "IN_HANDLER", "IN_MAIN", "IN_GRAPH"):
        text = text.replace(other, "")
    source = Source("patch.cmajor", text.replace("|", ""))
    return [source, *STD], source, text.index("|")


def names(slot, typed):
    return [each.name for each in queries.completions(*at(slot, typed))]


def test_names_in_scope_come_nearest_first():
    offered = names("IN_MAIN", "out <- ")
    assert offered[:2] == ["index", "first"]
    assert {"cutoff", "points", "blend", "size", "shapes", "std", "sin", "advance", "loop"} <= set(offered)
    assert not {"gone", "later", "hidden"} & set(offered)


@pytest.mark.parametrize(
    ("slot", "typed", "expected"),
    [
        ("IN_MAIN", "points[index + (1)].", ["x", "y", "length", "scale"]),
        ("IN_MAIN", "if (first.", ["x", "y", "length", "scale"]),
        ("IN_MAIN", "shapes::Kind::", ["round", "square"]),
        ("IN_METHOD", "+ this.", ["x", "y", "length", "scale"]),
        ("IN_GRAPH", "voices[0].", ["notes", "cutoff", "out"]),
    ],
)
def test_members_follow_a_dot_or_colons(slot, typed, expected):
    assert names(slot, typed) == expected


@pytest.mark.parametrize(
    ("slot", "typed", "one"),
    [
        ("IN_MAIN", "std::", "oscillators"),
        ("IN_MAIN", "std::notes::", "noteToFrequency"),
        ("IN_HANDLER", "e.", "velocity"),
        ("IN_GRAPH", "low.", "frequency"),
        ("IN_MAIN", "processor.", "period"),
        ("IN_ANNOTATION", ", ", "rampFrames"),
        ("IN_MAIN", "if (blend (1, { while (", "first"),
        ("IN_HANDLER", "{ { (", "points"),
    ],
)
def test_std_properties_and_half_typed_code_complete(slot, typed, one):
    assert one in names(slot, typed)


@pytest.mark.parametrize("typed", ["// a remark |\n", "/* so | */", 'console <- "a |b";', "1."])
def test_comments_strings_and_numbers_offer_nothing(typed):
    assert names("IN_MAIN", typed) == []


@pytest.mark.parametrize(
    ("typed", "argument"),
    [("blend (", "float a"), ("blend (sin (1), (2 + ", "float b"), ("first.scale (", "float by")],
)
def test_the_signature_marks_the_argument_being_typed(typed, argument):
    found = queries.signature(*at("IN_MAIN", typed))
    assert found.text[slice(*found.argument)] == argument


def test_a_name_shows_its_declaration_and_comment():
    found = queries.signature(*at("IN_MAIN", "ble|nd"))
    assert (found.text, found.documentation) == ("float blend (float a, float b)", "Blends two values.")


@pytest.mark.parametrize(
    ("slot", "typed", "file", "line"),
    [
        ("IN_MAIN", "first.len|gth()", "patch.cmajor", "struct Point"),
        ("IN_MAIN", "first|", "patch.cmajor", "let first"),
        ("IN_GRAPH", "voices.cut|off", "patch.cmajor", "value float cutoff"),
        ("IN_MAIN", "std::notes::noteTo|Frequency (1)", "notes.cmajor", "noteToFrequency"),
    ],
)
def test_definitions_are_found_across_files(slot, typed, file, line):
    found = queries.definition(*at(slot, typed))
    assert found.file.endswith(file) and line in found.line_text


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (
            'input value float a [[ name: "init: 1", init: f (1, 2), max: 3 ]];',
            '"init: 1", init: 7, max: 3 ]]',
        ),
        ('input value float a [[ name: "A" ]];', '[[ name: "A", init: 7 ]]'),
        ("input inner.a;", "inner.a [[ init: 7 ]];"),
        ("input inner.b a [[ init: 2 ]];", "inner.b a [[ init: 7 ]];"),
        ("input inner.b, inner.a, inner.c;", "inner.b, inner.a [[ init: 7 ]], inner.c;"),
        ("input inner.*;", "float a [[ min: 1, init: 7 ]]"),
    ],
)
def test_init_is_written_where_the_parameter_is_declared(before, after):
    text = f"processor P {{ input value float a [[ min: 1 ]]; }}\ngraph G {{ {before} node inner = P; }}"
    (edit,), left_out = init_edits([Source("a", text)], "G", {"a": "7", "absent": "1"})
    assert after in text[: edit.start] + edit.text + text[edit.end :]
    assert left_out == ["absent"]


def test_mangled_text_never_raises_and_offers_only_names():
    chance, pieces = (
        random.Random(5),
        [*"{}()[];,.<>=*\"'/", "[[", "::", "input ", "node ", "namespace ", "processor "],
    )
    for _ in range(300):
        text = PATCH[: chance.randrange(1, 2 * len(PATCH))]
        for _ in range(chance.randrange(8)):
            cut = chance.randrange(len(text) + 1)
            text = text[:cut] + chance.choice(pieces) + text[cut + chance.choice([0, 1, 30]) :]
        source = Source("a", text)
        init_edits([source], "Top", {"cutoff": "1"})
        for offset in [0, len(text), *chance.choices(range(len(text)), k=6)]:
            assert all(each.name.isidentifier() for each in queries.completions([source], source, offset))
            queries.signature([source], source, offset)
            queries.definition([source], source, offset)


@pytest.mark.parametrize(
    "text",
    [
        "namespace a {" * 5000,
        "graph G { input g.*; node g = G; connection g.",
        "using a = b; using b = a; void f() { a::",
    ],
)
def test_depth_and_circles_end(text):
    source = Source("a", text)
    assert isinstance(queries.completions([source], source, len(text)), list)
