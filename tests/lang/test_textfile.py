import random

import pytest

from cmaj.lang.textfile import Form, NotText, decode, encode

TEXT = "// Größe: 5 €\nprocessor P {}\n"
ENCODINGS = [("utf-8", False), ("utf-8", True), ("cp1252", False), ("utf-32-le", True)]
ENCODINGS += [(name, has_mark) for name in ("utf-16-le", "utf-16-be") for has_mark in (False, True)]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(("encoding", "has_mark"), ENCODINGS)
def test_every_form_gives_the_same_text_and_saves_back_unchanged(encoding, has_mark, line_end):
    data = ("\ufeff" * has_mark + TEXT.replace("\n", line_end)).encode(encoding)
    found = decode(data)
    assert (found.text, found.form) == (TEXT, Form(encoding, has_mark, line_end))
    assert encode(found.text, found.form) == data


def test_mixed_line_ends_are_saved_as_the_commonest():
    found = decode(b"a\r\nb\r\nc\n")
    assert encode(found.text, found.form) == b"a\r\nb\r\nc\r\n"


def test_any_single_byte_code_page_survives_a_save():
    data = bytes(range(0x80, 0x100))
    found = decode(data)
    assert encode(found.text, found.form) == data


def test_text_that_outgrows_a_legacy_code_page_is_saved_as_utf8():
    form = decode("é\r\n".encode("cp1252")).form
    assert encode("é ♯\n", form) == "é ♯\r\n".encode()


@pytest.mark.parametrize(
    ("data", "cause"), [(b"RIFF\x24\0\0\0WAVE", "binary"), (b"\xff\xfea\0b", "UTF-16-LE, but is damaged")]
)
def test_what_is_not_text_is_refused_with_the_cause(data, cause):
    with pytest.raises(NotText, match=cause):
        decode(data)


def test_random_bytes_are_refused_or_keep_their_text_through_a_save():
    rng = random.Random(1)
    pieces = [
        b"\xff\xfe",
        b"\xfe\xff",
        b"\xef\xbb\xbf",
        b"\0",
        b"\r",
        b"\n",
        b"a",
        b"a\0",
        b"\xd8",
        b"\xc3\xa9",
    ]
    decoded = 0
    for _ in range(3000):
        try:
            found = decode(b"".join(rng.choices(pieces, k=rng.randrange(8))))
        except NotText:
            continue
        decoded += 1
        assert decode(encode(found.text, found.form)).text == found.text
    assert decoded > 500
