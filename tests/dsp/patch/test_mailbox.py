import json
import random

from cmaj.dsp.patch.mailbox import MAX_DEPTH, from_text, to_text


def nested(depth):
    return '{"a":' + "[" * (depth - 1) + "]" * (depth - 1) + "}"


def test_nesting_is_measured_before_anything_recurses():
    assert from_text(nested(MAX_DEPTH))
    assert from_text(nested(MAX_DEPTH + 1)) == from_text(nested(10**6)) == {}


def test_brackets_in_strings_are_not_nesting():
    message = {"a\\": '"' + "[" * 999, "b": [[], {}, "]é"]}
    assert from_text(json.dumps(message)) == message


def test_what_json_cannot_spell_is_mended():
    assert to_text({"name": "a\udcff", "level": float("nan")}) == b'{"name":"a?","level":null}'


def test_any_text_gives_a_message_that_can_be_sent_on():
    pieces = ["[", "]", "{", "}", '"', "\\", '"a":', ",", "1", "9" * 400, "e9", '"\\ud800"', "\udcff", "null"]
    chance = random.Random(1)
    for _ in range(5000):
        message = from_text('{"a":' + "".join(chance.choices(pieces, k=chance.randrange(6))) + "}")
        assert json.loads(to_text(message)) == message
