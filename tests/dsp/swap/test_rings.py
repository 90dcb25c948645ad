"""A delay line of another length keeps its recent audio, however it was written."""

import numpy as np
import pytest

from tests.dsp.swap.desk import FADE, largest_step


def _processor(state, body):
    return f"""processor P {{ input stream float in; output stream float out; let size = SIZE; {state}
        void main() {{ loop {{ {body} advance(); }} }} }}"""


# Each delays by SIZE frames, or by one less.
STYLES = {
    "wrap": _processor("float[size] line; wrap<size> at;", "out <- line[at]; line[at++] = in;"),
    "moves first": _processor(
        "float[size] line; wrap<size> at;", "line[++at] = in; out <- line[wrap<size> (at + 1)];"
    ),
    "backwards": _processor("float[size] line; wrap<size> at;", "out <- line[at]; line[at--] = in;"),
    "int": _processor(
        "int frames; float[size] line; int pos;",
        "++frames; out <- line.at (pos); line.at (pos) = in; if (++pos >= size) pos = 0;",
    ),
    "free-running": _processor(
        "float[size] line; int t;", "out <- line.at (t % size); line.at (t % size) = in; ++t;"
    ),
    "two cursors": _processor(
        "float[size] line; wrap<size> readPos = 1, writePos;",
        "line[writePos++] = in; out <- line[readPos++];",
    ),
    "stereo frames": _processor(
        "float<2>[size] line; wrap<size> at;", "out <- line[at][1]; line[at++] = float<2> (0, in);"
    ),
    "rows": _processor("float[2, size] line; wrap<size> at;", "out <- line[1, at]; line[1, at] = in; ++at;"),
    "structs": _processor(
        "struct Line { float[size] past; wrap<size> at; } Line[2] lines;",
        "++lines[0].at; ++lines[0].at; out <- lines[1].past[lines[1].at];"
        "lines[1].past[lines[1].at] = in; ++lines[1].at;",
    ),
    "connection": """graph G { input stream float in; output stream float out;
        connection in -> [SIZE] -> out; }""",
}


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("size", [2000, 4000])
def test_what_was_in_the_line_comes_out_after_the_new_delay(desk, style, size):
    noise = np.random.default_rng(1).uniform(-1, 1, 7777)
    saved = desk(STYLES[style].replace("SIZE", "3000"))
    always = desk(STYLES[style].replace("SIZE", str(size)))
    for each in (saved, always):
        each.render(len(noise), noise)
    saved.save(STYLES[style].replace("SIZE", str(size)))
    # A longer line has nothing for its first 1,000 frames, and eases in the next 256.
    first = FADE if size < 3000 else 1300
    ours, theirs = saved.render(size)[first:], always.render(size)[first:]
    assert np.abs(theirs).max() > 0.9
    assert np.array_equal(ours, theirs)


def test_a_longer_line_has_no_click_where_its_old_audio_begins(desk):
    playing = desk(STYLES["wrap"].replace("SIZE", "3000"))
    playing.render(5000, np.ones(5000))
    playing.save(STYLES["wrap"].replace("SIZE", "6000"))
    assert largest_step(playing.render(7000, np.ones(7000))) < 0.01


def test_a_longer_table_is_not_mistaken_for_a_delay_line(desk):
    source = """processor P { output stream float out; float[SIZE] table; wrap<SIZE> at;
        void init() { for (wrap<SIZE> i) table[i] = float (i); }
        void main() { loop { out <- table[at++]; advance(); } } }"""
    playing = desk(source.replace("SIZE", "100"))
    playing.render(130)
    playing.save(source.replace("SIZE", "150"))
    assert np.array_equal(playing.render(2000)[FADE:], ((30 + np.arange(2000)) % 150)[FADE:])


def test_a_longer_table_that_main_fills_is_not_mistaken_for_one_either(desk):
    source = """processor P { output stream float out; float[SIZE] table; wrap<SIZE> at;
        void main() { for (wrap<SIZE> i) table[i] = float (i) / SIZE;
            loop { out <- table[at++] * SIZE; advance(); } } }"""
    playing = desk(source.replace("SIZE", "128"))
    playing.render(158)
    playing.save(source.replace("SIZE", "256"))
    assert np.array_equal(playing.render(2000)[FADE:], ((30 + np.arange(2000)) % 256)[FADE:])
