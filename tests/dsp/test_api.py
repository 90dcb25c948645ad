import ctypes
import ctypes.util
import re
from pathlib import Path

import numpy as np
import pytest

from cmaj.dsp.api import Event, Failure, Patch
from tests.needs import ROOT

PAGE = (ROOT / "docs/python-api.md").read_text(encoding="utf-8")

NATIVE = """
processor P
{
    input stream float in;
    output stream float out;
    external float64 shape (float64 x);
    void main() { loop { out <- float (shape (in)); advance(); } }
}
"""

ECHO = """
processor P
{
    input event Pair in;
    input event std::timeline::Tempo tempo;
    input value float level [[ name: "Level", max: 8, init: 2 ]];
    output event Pair echo;
    output event float bpm;
    output stream float<2> out;

    struct Pair { int a; float b; }

    event in (Pair pair)                    { echo <- pair; }
    event tempo (std::timeline::Tempo t)    { bpm <- t.bpm; }

    void main() { float n; loop { out <- float<2> (level, n++); advance(); } }
}
"""


@pytest.fixture
def load(tmp_path):
    def load(code, **options):
        (tmp_path / "p.cmajor").write_text(code)
        return Patch(tmp_path / "p.cmajor", **options)

    return load


@pytest.mark.parametrize("example", re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL), ids=lambda _: "")
def test_the_manuals_examples_run(example, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, code in re.findall(r"`(\w+\.cmajor)`:\n\n```cmajor\n(.*?)```", PAGE, re.DOTALL):
        Path(name).write_text(code)
    assert "assert" in example
    exec(example, {})


def test_values_ramp_from_their_frame_and_a_reset_starts_over(load):
    with load(ECHO) as patch:
        patch.send("Level", np.float32(6), at=2, ramp_frames=4)
        assert patch.render(4).T.tolist() == [[2, 2, 3, 4], [0, 1, 2, 3]]
        assert patch.render(3)[:, 0].tolist() == [5, 6, 6] and patch["level"] == 6
        patch.send("level", 8, at=1)
        patch.reset()
        assert patch.render(2).tolist() == [[2, 0], [2, 1]]
    with pytest.raises(ValueError, match="closed"):
        patch.render(1)


def test_structs_and_the_tempo_go_in_and_events_come_out(load):
    with load(ECHO) as patch:
        patch.set_tempo(90)
        patch.send("in", {"a": 1, "b": 0.5}, at=700)
        patch.render(1000)
        assert patch.events() == [Event("bpm", 0, 90), Event("echo", 700, {"a": 1, "b": 0.5})]
        with pytest.raises(Failure, match="member 'b'"):
            patch.send("in", {"a": 1})


def test_a_native_may_be_a_c_function(load):
    address = ctypes.cast(ctypes.CDLL(ctypes.util.find_library("m")).cbrt, ctypes.c_void_p).value
    with load(NATIVE, natives={"P::shape": address}) as patch:
        assert patch.process([8, -27]).tolist() == [[2], [-3]]


def test_an_exception_in_a_native_reaches_the_caller(load):
    with load(NATIVE, natives={"P::shape": lambda x: 1 / x}) as patch, pytest.raises(ZeroDivisionError):
        patch.process([1, 0])


def test_a_native_that_is_not_given_is_named(load):
    with pytest.raises(Failure, match="shape"):
        load(NATIVE)
