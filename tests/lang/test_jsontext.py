import json
import random

import pytest

from cmaj.lang.jsontext import MAX_DEPTH, JsonError, parse
from cmaj.lang.textfile import decode

SAMPLE = '{\n  "a": [1, -2.5e3, true, null],\n  "b": {"c": "é\\n\\ud83c\\udfb9"}\n}\n'


def test_values_are_located_by_path():
    document = parse(SAMPLE, "f.json")
    assert document.value == json.loads(SAMPLE)
    assert str(document.locate("a", 1)) == "f.json:2:12"
    assert SAMPLE[slice(*document.span("a", 1))] == "-2.5e3"
    assert document.locate("b", "absent") == document.locate("b")


@pytest.mark.parametrize(
    ("text", "value", "warning"),
    [
        ("[1, // one\n 2 /* two */]", [1, 2], "1:5: warning: other programs may refuse a comment"),
        ('{"a": [1,],\n}', {"a": [1]}, "1:10: warning: other programs may refuse the trailing comma"),
        ('{"a": 1, "a": 2}', {"a": 2}, "1:10: warning: the key 'a' is repeated"),
        ("{} }", {}, "1:4: warning: the text after the end"),
    ],
)
def test_common_liberties_load_with_one_warning(text, value, warning):
    document = parse(text)
    assert document.value == value
    (only,) = document.warnings
    assert str(only).startswith(warning)


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("", "1:1: error: expected a value, but found the end of the file"),
        ('{\n"a": 1\n"b": 2}', "3:1: error: expected ',' or '}'"),
        ("{'a': 1}", "1:2: error: expected a key in double quotes"),
        ('["src\\gain"]', "1:6: error: this is not a JSON escape"),
        ('["open\n]', "1:2: error: this string has no closing quote"),
        ("[NaN]", "1:2: error: expected a value, but found 'NaN'"),
        ("[01]", "1:2: error: expected a value, but found '01'"),
        ("[1e999]", "1:2: error: the number is too large"),
        pytest.param("9" * 5000, "1:1: error: the number is too long", id="digits"),
        ("[1 /* ]", "1:4: error: this comment is never closed"),
        ("[,]", "1:2: error: expected a value"),
    ],
)
def test_errors_have_a_line_and_column(text, error):
    with pytest.raises(JsonError) as raised:
        parse(text)
    assert str(raised.value).startswith(error)


@pytest.mark.parametrize("depth", [MAX_DEPTH + 1, 100_000])
def test_nesting_has_a_limit(depth):
    assert parse("[" * MAX_DEPTH + "]" * MAX_DEPTH).locate().line == 1
    with pytest.raises(JsonError, match="nested more than"):
        parse("[" * depth + "]" * depth)


def test_half_a_surrogate_pair_becomes_a_replacement_character():
    assert parse('"\\ud800!"').value == "\ufffd!"


def test_mutated_text_gives_an_error_or_agrees_with_the_standard_parser():
    rng = random.Random(2)
    agreed = 0
    for _ in range(4000):
        text = list(SAMPLE)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(text))
            text[at : at + rng.randrange(2)] = rng.choice('{}[],:"\\/*\n 0-e.u')
        text = "".join(text)
        try:
            # The comment keeps the fast path out of it.
            document = parse("/**/" + text)
        except JsonError as error:
            assert 1 <= error.diagnostic.location.line <= text.count("\n") + 1
            with pytest.raises(ValueError):
                json.loads(text, parse_float=lambda number: int(float(number) * 0))
            continue
        if len(document.warnings) == 1 and not {"/", "\ufffd"} & set(text + repr(document.value)):
            assert document.value == json.loads(text, strict=False)
            agreed += 1
    assert agreed > 200


@pytest.mark.parametrize("name", ["表示", "音量表"])
def test_a_two_byte_code_page_is_named_when_it_breaks_a_string(name):
    text = decode(f'{{"name": "{name}"}}'.encode("shift_jis")).text
    with pytest.raises(JsonError) as raised:
        parse(text, "a.json")
    assert "Shift JIS" in raised.value.diagnostic.hint
