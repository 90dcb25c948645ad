import random

import pytest

from cmaj.dsp.failure import Failure
from cmaj.dsp.testing.expectation import disagreement
from cmaj.dsp.testing.header import BadHeader, Header, parse_header
from cmaj.dsp.testing.testfile import read_cases, rewrite_headers
from cmaj.lang.diagnostics import Diagnostic, Location


@pytest.mark.parametrize(
    ("text", "header"),
    [
        ("testCompile", Header("testCompile", ())),
        ("f ('a\\'' + \"\\n\\u00e9\", -1.5e1, [true,], ); // why", Header("f", ("a'\né", -15.0, [True]))),
        ('f ({ a: 0x10, "b c": null })', Header("f", ({"a": 16, "b c": None},))),
        ('if (getEngineName() != "cpp" && getEngineName() !== "x") f', Header("f", ())),
        ('if (getEngineName() == "cpp") f()', Header("f", (), applies=False)),
    ],
)
def test_headers_are_calls_with_literal_arguments(text, header):
    assert parse_header(text) == header


def test_mutated_headers_are_read_or_refused():
    rng = random.Random(5)
    pieces = [
        "f",
        "if",
        "(",
        ")",
        "{",
        "}",
        "[",
        "]",
        ",",
        ":",
        "+",
        "-",
        '"a"',
        "'",
        "\\",
        "1",
        "0x",
        "²",
        " ",
    ]
    outcomes = set()
    for _ in range(5000):
        try:
            outcomes.add(type(parse_header("f(" + "".join(rng.choices(pieces, k=rng.randrange(6))) + ")")))
        except BadHeader:
            outcomes.add(BadHeader)
    assert outcomes == {Header, BadHeader}
    with pytest.raises(BadHeader, match="nested"):
        parse_header("f(" + "[" * 10**5)


def test_a_file_is_cut_at_its_headers(tmp_path):
    path = tmp_path / "a.cmajtest"
    path.write_text("// intro\n## first()\none\n## global\nshared\n##DISABLED second\ntwo")
    cases = [(c.number, c.line, c.call, c.is_disabled, c.body, c.shared_code) for c in read_cases(path)]
    assert cases == [
        (1, 2, "first()", False, "one\n", "shared\n"),
        (2, 6, "second", True, "two\n", "shared\n"),
    ]


@pytest.mark.parametrize(
    ("text", "error"),
    [("## global\n## global\n", "2:1: error: .* only one global"), ("code", "no test cases")],
)
def test_a_malformed_file_is_refused(tmp_path, text, error):
    (tmp_path / "a.cmajtest").write_text(text)
    with pytest.raises(Failure, match=error):
        read_cases(tmp_path / "a.cmajtest")


def test_rewriting_changes_nothing_but_the_header(tmp_path):
    path = tmp_path / "a.cmajtest"
    path.write_bytes("## a\r\né\r\n## disabled b\r\n".encode("cp1252"))
    rewrite_headers(path, {3: "c (1)"})
    assert path.read_bytes() == "## a\r\né\r\n## disabled c (1)\r\n".encode("cp1252")


@pytest.mark.parametrize(
    ("expected", "severity", "message", "agrees"),
    [
        ("3:9: error: their words //// 1:1: note: more", "error", "our words", True),
        ("a.cmajorpatch:3:1: error: x", "error", "our words", True),
        ("error: see 4:4: error: x", "error", "our words", True),
        ("4:3: error: x", "error", "our words", False),
        ("3:1: error: x", "warning", "our words", False),
        ("3:1: error: x", "error", "internal error: oops", False),
        ("", "error", "internal error in the compiler", False),
        ("no position or severity", "error", "our words", False),
    ],
)
def test_an_expectation_is_met_by_severity_and_line(expected, severity, message, agrees):
    assert (not disagreement(expected, [Diagnostic(severity, message, Location("", 3, 1))])) == agrees
    assert disagreement(expected, [])
