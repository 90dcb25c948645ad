"""Nothing that a patch does, and no process that dies, stops the music."""

import os
import signal
from pathlib import Path

import numpy as np
import pytest

from cmaj.dsp.session import protocol as p
from tests.dsp.session.playing import children_of, playing, steady, written

SPIN = "float x = 1; while (x > 0) x = 1 + gain; sink = x;"
ON_EVENT = "input event int go; float sink; int later; event go (int n) { %s }"


def go(s):
    s.send(p.PatchMessage({"type": "send_value", "id": "go", "value": 1}))


@pytest.mark.parametrize(
    ("source", "line"),
    [
        pytest.param(steady(0.25).replace("advance();", "if (gain < 0) advance();"), 6, id="main"),
        pytest.param(steady(0.25, "int n; void init() { while (n >= 0) n = 1; }"), 4, id="init"),
        pytest.param(
            steady(
                0.25, 'input event float f [[ name: "F" ]]; int n; event f (float v) { while (v >= 0) ++n; }'
            ),
            4,
            id="handler",
        ),
    ],
)
def test_a_loop_that_runs_away_at_the_start_never_replaces_the_good_build(tmp_path, source, line):
    path = written(tmp_path, steady(0.5))
    with playing(path) as s:
        s.built()
        s.settles_at(0.5)
        first = s.ask(p.GetLevels(), p.Levels).frame
        status = s.save(path, source)
        assert (status.stage, status.playing.number) == ("failed", 1)
        assert "too long" in status.diagnostics[0].message
        assert status.diagnostics[0].location.line == line
        assert (s.audio(first) == 0.5).all()
        s.save(path, steady(0.75))
        s.settles_at(0.75)


@pytest.mark.parametrize(
    ("source", "line", "stage"),
    [
        pytest.param(steady(0.25, ON_EVENT % "while (n > 0) ++later;"), 4, "optimising", id="handler"),
        pytest.param(
            steady(0.25, ON_EVENT % "later = 1;", in_loop=f"if (later > 0) {{ {SPIN} }}"),
            7,
            "done",
            id="main",
        ),
    ],
)
def test_a_loop_that_runs_away_later_is_stopped_and_the_last_good_build_returns(
    tmp_path, source, line, stage
):
    path = written(tmp_path, steady(0.5))
    with playing(path) as s:
        s.built()
        s.send(p.SetParameters({"gain": 0.5}))
        s.save(path, source)
        s.built(stages=(stage, "done"))
        go(s)
        status = s.built(stages=("failed",))
        assert status.diagnostics[0].location.line == line
        s.settles_at(0.25)
        assert (s.status.stage, s.status.playing.number) == ("failed", 1)


def test_a_first_build_that_runs_away_leaves_silence_until_it_is_restarted(tmp_path):
    with playing(written(tmp_path, steady(0.5, ON_EVENT % "while (n > 0) ++later;"))) as s:
        s.built()
        go(s)
        assert s.built(stages=("failed",)).playing is None
        s.settles_at(0)
        s.send(p.Restart())
        s.settles_at(0.5)


def _work(passes):
    return f"loop ({passes}) sink = sin (sink + gain);"


def test_a_build_too_heavy_for_real_time_never_replaces_the_good_one(tmp_path):
    path = written(tmp_path, steady(0.5))
    with playing(path) as s:
        s.built()
        path.write_text(steady(0.25, "float sink;", in_loop=_work(20000) + " out <- sink;"))
        status = s.built(after=1, stages=("failed",))
        assert "too heavy" in status.diagnostics[0].message
        assert {each.playing.number for each in s.all(p.BuildStatus) if each.playing} == {1}
        s.settles_at(0.5)


def test_a_build_that_becomes_too_heavy_gives_way_to_the_last_good_one(tmp_path):
    path = written(tmp_path, steady(0.5))
    with playing(path) as s:
        s.built()
        s.save(path, steady(0.25, ON_EVENT % "later = 6000;", in_loop=_work("later") + " out <- sink;"))
        s.optimised()
        go(s)
        assert s.built(stages=("failed",)).diagnostics
        s.settles_at(0.5)


def test_a_quick_build_that_is_too_slow_waits_for_the_optimised_one(tmp_path):
    path = written(tmp_path, steady(0.5))
    with playing(path) as s:
        s.built()
        path.write_text(steady(0.25, "int n;", in_loop="loop (50000) n = 1;"))
        assert s.built(after=1, stages=("done", "failed")).stage == "done"
        assert {
            each.playing.tier for each in s.all(p.BuildStatus) if each.playing and each.playing.number == 2
        } == {"optimised"}
        s.settles_at(0.25)


def test_nan_is_reported_and_silenced_and_the_patch_recovers(tmp_path):
    source = steady(0.5, ON_EVENT % "sink = sqrt (float (-n));", in_loop="sink *= 0.5f; out <- sink;")
    with playing(written(tmp_path, source)) as s:
        s.optimised()
        s.settles_at(0.5)
        go(s)
        s.until(lambda: any("NaN" in each.message for each in s.status.diagnostics))
        s.until(lambda: s.status.playing.carried.restarted == ("sink",))
        s.settles_at(0.5)
        assert np.isfinite(s.audio()).all()


def test_the_limiter_is_on_and_lights_its_lamp_and_can_be_turned_off(tmp_path):
    with playing(written(tmp_path, steady(4))) as s:
        s.settles_at(1)
        assert s.ask(p.GetLevels(), p.Levels).limiting
        s.send(p.SetOptions(limiter=False))
        s.settles_at(4)
        s.ask(p.GetLevels(), p.Levels)
        assert not s.ask(p.GetLevels(), p.Levels).limiting


def test_panic_silences_held_notes_and_tails_and_the_patch_plays_again(tmp_path):
    synth = (Path(__file__).parent.parent / "swap" / "synth.cmajor").read_text().replace("0.9f", "0.9999f")
    with playing(written(tmp_path, synth)) as s:
        s.built()
        s.send(p.SendMidi(bytes((0x90, 60, 100))))
        s.send(p.PlayNote(64, seconds=600))
        s.until(lambda: np.abs(s.hear()).max() > 0.05)
        s.send(p.Panic())
        s.until(lambda: not s.hear().any())
        assert not s.state(p.TransportStatus).playing
        s.optimised()
        assert not s.hear().any()
        s.send(p.PlayNote(64))
        s.until(lambda: s.hear().any())


def test_a_dead_compiler_is_replaced(tmp_path):
    path = written(tmp_path, steady(0.5))
    with playing(path) as s:
        s.optimised()
        (compiler,) = children_of(s.process_id)
        os.kill(compiler, signal.SIGKILL)
        assert s.save(path, steady(0.25)).stage != "failed"
        s.settles_at(0.25)


def test_a_dead_session_returns_with_the_build_that_played_and_all_its_values(tmp_path):
    path = written(tmp_path, steady(0.5))
    with playing(path, name="phoenix") as s:
        s.built()
        s.send(p.SetParameters({"gain": 0.5}))
        s.send(p.SetTransport(bpm=97))
        s.send(p.SetOptions(quantum="beat"))
        assert s.save(path, "a typo").stage == "failed"
        s.send(p.Shared("buffer", "unsaved words"))
        notes = Path(os.environ["XDG_RUNTIME_DIR"], "cmaj-tui", "phoenix.memory")
        s.until(lambda: notes.exists() and b"unsaved words" in notes.read_bytes())
        first = s.process_id
        os.kill(first, signal.SIGKILL)
        s.until(lambda: s.process_id != first)
        s.heard.clear()
        s.settles_at(0.25)
        s.built(stages=("failed",))
        assert s.state(p.TransportStatus).bpm == 97
        assert s.state(p.Options).quantum == "beat"
        assert s.state(p.Shared, "buffer").value == "unsaved words"


def _footprint(process_id):
    maps = Path(f"/proc/{process_id}/maps").read_text().splitlines()
    pages = int(Path(f"/proc/{process_id}/statm").read_text().split()[1])
    return {
        "megabytes": pages * os.sysconf("SC_PAGE_SIZE") / 2**20,
        "files": len(os.listdir(f"/proc/{process_id}/fd")),
        "libraries": len({line.split()[-1] for line in maps if "/builds-" in line}),
        "threads": len(os.listdir(f"/proc/{process_id}/task")),
    }


@pytest.mark.timeout(900)
def test_a_thousand_swaps_leave_memory_files_and_libraries_flat(tmp_path):
    def source(number):
        return steady(
            number / 2048,
            "float[50000] line; wrap<50000> at;",
            in_loop="out <- 0 * line[at]; line[at++] = gain;",
        )

    path = written(tmp_path, source(0))
    with playing(path) as s:

        def footprints_after(numbers):
            for number in numbers:
                s.save(path, source(number))
                s.heard.clear()
            s.optimised()
            s.settles_at(numbers[-1] / 2048)
            return [_footprint(each) for each in (s.process_id, *children_of(s.process_id))]

        s.built()
        for before, after in zip(
            footprints_after(range(1, 101)), footprints_after(range(101, 1001)), strict=True
        ):
            assert after["megabytes"] < before["megabytes"] + 12, (before, after)
            assert after["files"] == before["files"]
            assert after["libraries"] <= 2
            assert after["threads"] <= before["threads"] + 4
