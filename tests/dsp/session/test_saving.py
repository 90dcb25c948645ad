"""From a save to the sound, in a real session."""

import os
import shutil
import signal
import time
from pathlib import Path

import numpy as np
import pytest

from cmaj.dsp.session import protocol as p
from tests.dsp.session.playing import children_of, playing, steady, written

RAMP = """processor P { output stream float out; int n;
    void main() { loop { out <- float (++n % 1000) / 1024; advance(); } } }"""


def test_a_save_is_heard_and_then_optimised_with_its_parameters_kept(tmp_path):
    path = written(tmp_path, steady(0.5))
    with playing(path) as s:
        assert s.built().playing.carried.from_scratch
        s.send(p.SetParameters({"gain": 0.5}))
        s.settles_at(0.25)
        build = s.save(path, steady(0.25)).playing
        assert (build.number, build.carried.from_scratch) == (2, False)
        s.settles_at(0.125)
        assert s.optimised().playing.tier == "optimised"
        assert build.tier == "quick"
        s.settles_at(0.125)
        assert "cmaj_process" in s.ask(p.GetGeneratedC(), p.GeneratedC).text


def test_the_same_source_a_comment_and_promotion_change_not_one_bit(tmp_path):
    path = written(tmp_path, RAMP)
    with playing(path) as s:
        s.built()
        first = s.ask(p.GetLevels(), p.Levels).frame
        s.send(p.Listen())
        s.optimised()
        s.send(p.Rebuild())
        s.built(after=1)
        status = s.save(path, "// a comment\n\n" + RAMP.replace("loop", "/* more */ loop"))
        assert (status.playing.number, status.playing.tier) == (3, "optimised")
        s.hear()
        counts = s.audio(first) * 1024
    assert np.array_equal(counts, (counts[0] + np.arange(len(counts))) % 1000)


def test_a_typo_is_reported_at_its_line_and_the_old_build_plays_on(tmp_path):
    path = written(tmp_path, steady(0.5))
    with playing(path) as s:
        s.built()
        status = s.save(path, steady(0.25, in_loop="nonsense;"))
        assert (status.stage, status.playing.number) == ("failed", 1)
        assert (status.diagnostics[0].location.file, status.diagnostics[0].location.line) == (str(path), 7)
        s.until(lambda: s.status.playing.tier == "optimised")
        assert s.status.stage == "failed"
        s.settles_at(0.5)
        assert s.save(path, steady(0.25)).diagnostics == ()


def test_a_patch_that_is_broken_from_the_start_plays_once_it_is_mended(tmp_path):
    manifest = written(
        tmp_path,
        '{"CmajorVersion": 1, "ID": "a.b.c", "name": "N", "version": "1", "source": "dsp/a.cmajor"}',
        "a.cmajorpatch",
    )
    with playing(manifest) as s:
        assert s.built().stage == "failed"
        (tmp_path / "dsp").mkdir()
        written(tmp_path / "dsp", steady(0.5), "a.cmajor")
        s.settles_at(0.5)
        s.save(tmp_path / "dsp" / "a.cmajor", steady(0.25))
        s.settles_at(0.25)


def test_every_way_of_saving_is_noticed(tmp_path):
    real = written(tmp_path, steady(0.5), "real.cmajor")
    (tmp_path / "links").mkdir()
    (link := tmp_path / "links" / "link.cmajor").symlink_to(real)
    with playing(link) as s:
        s.optimised()
        os.replace(written(tmp_path, steady(0.4), "draft"), real)
        s.settles_at(0.4)
        real.rename(tmp_path / "backup~")
        real.write_text(steady(0.3))
        s.settles_at(0.3)
        with real.open("w") as file:
            file.write(steady(0.2)[:50])
            file.flush()
            file.write(steady(0.2)[50:])
        s.settles_at(0.2)


def test_a_save_that_the_editor_announces_is_built_once(tmp_path):
    path = written(tmp_path, steady(0.5))
    with playing(path) as s:
        s.optimised()
        os.replace(written(tmp_path, steady(0.4), "draft"), path)
        s.send(p.Rebuild())
        s.settles_at(0.4)
        s.optimised()
        assert len(s.state(p.History).builds) == 2


@pytest.mark.parametrize("text", [steady(0.4), "oops!"], ids=["good", "broken"])
def test_a_save_that_is_announced_after_its_build_has_ended_is_not_built_again(tmp_path, text):
    path = written(tmp_path, steady(0.5))
    with playing(path) as s:
        s.optimised()
        number = s.save(path, text).number
        s.send(p.Rebuild(only_if_changed=True))
        s.catch_up()
        assert s.status.number == number


def test_ten_saves_in_a_second_play_the_last_and_optimise_no_other(tmp_path):
    path = written(tmp_path, steady(0.5))
    with playing(path) as s:
        s.optimised()
        for number in range(1, 11):
            os.replace(written(tmp_path, steady(number / 100), "draft"), path)
            time.sleep(0.02)
        s.settles_at(0.1)
        last = s.optimised().playing
        assert last.tier == "optimised"
        assert "0.1f" in s.ask(p.GetSources(last.number), p.Sources).files[0][1]
        s.settles_at(0.1)


def test_a_save_cancels_the_optimiser_of_the_one_before(tmp_path, monkeypatch):
    log = tmp_path / "compilers"
    compiler = written(
        tmp_path,
        f'#!/bin/sh\ngrep -qs cmaj_process program.c || exec cc "$@"\necho $$ >> {log}\nexec sleep 600\n',
        "slow-cc",
    )
    compiler.chmod(0o755)
    monkeypatch.setenv("CC", str(compiler))
    path = written(tmp_path, steady(0.5))

    def started():
        return log.read_text().split() if log.exists() else []

    with playing(path) as s:
        s.until(started)
        s.save(path, steady(0.25))
        s.until(lambda: len(started()) == 2)
        assert [Path("/proc", number).exists() for number in started()] == [False, True]
    assert not Path("/proc", started()[1]).exists()


def test_going_back_plays_an_earlier_build_and_changes_no_file(tmp_path):
    path = written(tmp_path, steady(0.1))
    with playing(path) as s:
        s.built()
        assert "no earlier build" in s.ask(p.GoBack(), p.Notice).text
        for level in (0.2, 0.3, 0.4, 0.5):
            s.save(path, steady(level))
        builds = s.state(p.History).builds
        assert len(builds) == 5
        s.send(p.GoBack())
        s.settles_at(0.4)
        s.send(p.GoBack())
        s.settles_at(0.3)
        s.send(p.GoBack(builds[0].number))
        s.settles_at(0.1)
        assert s.ask(p.GetSources(builds[1].number), p.Sources).files == ((str(path), steady(0.2)),)
        assert path.read_text() == steady(0.5)
        s.send(p.Rebuild())
        s.settles_at(0.5)


def test_a_swap_can_wait_for_the_bar(tmp_path):
    source = """processor P { output stream float<2> out;
        input event std::timeline::Position position; int64 frame;
        event position (std::timeline::Position at) { frame = at.frameIndex; }
        void main() { loop { out <- float<2> (0.5f, float (frame++ % 24000) / 32768); advance(); } } }"""
    path = written(tmp_path, source)
    with playing(path) as s:
        s.send(p.SetOptions(quantum="bar"))
        s.send(p.SetTransport(bpm=240, numerator=2, quarter_note=0))
        s.optimised()
        s.send(p.Listen())
        s.save(path, source.replace("0.5f", "0.25f"))
        s.settles_at(0.25)
        assert "waiting" in [status.stage for status in s.all(p.BuildStatus)]
        stereo = np.frombuffer(b"".join(each.samples for each in s.all(p.Audio)), np.float32).reshape(-1, 2)
    first_changed = np.argmax((stereo[:, 0] > 0) & (stereo[:, 0] < 0.5))
    assert first_changed > 0
    assert stereo[first_changed, 1] == 0


def test_restart_begins_from_scratch_with_the_same_values(tmp_path):
    source = """processor P { output stream float out; input event float add;
        input value float gain [[ name: "G" ]];
        float total = 0.25f; event add (float f) { total += f; }
        void main() { loop { out <- total * gain; advance(); } } }"""
    with playing(written(tmp_path, source)) as s:
        s.built()
        s.send(p.SetParameters({"gain": 0.5}))
        s.send(p.PatchMessage({"type": "send_value", "id": "add", "value": 0.5}))
        s.settles_at(0.375)
        s.send(p.Restart())
        s.settles_at(0.125)


def test_stored_state_survives_a_save(tmp_path):
    path = written(tmp_path, steady(0.5))
    with playing(path) as s:
        s.built()
        s.send(p.PatchMessage({"type": "send_state_value", "key": "k", "value": [1, "two"]}))
        s.save(path, steady(0.25))
        s.send(p.PatchMessage({"type": "req_full_state", "replyType": "mine"}))
        reply = s.until(lambda: [m.body for m in s.all(p.PatchMessage) if m.body["type"] == "mine"])
        assert reply[0]["message"]["values"] == {"k": [1, "two"]}


def test_another_patch_replaces_the_first_with_values_of_its_own(tmp_path):
    with playing(written(tmp_path, steady(0.5))) as s:
        s.built()
        s.send(p.SetParameters({"gain": 0.5}))
        s.send(p.Open(str(written(tmp_path, steady(0.3), "other.cmajor"))))
        s.settles_at(0.3)
        assert s.state(p.PatchStatus).name == "other"
        assert s.state(p.ParameterValue, "gain").value == 1
        assert "no such file" in s.ask(p.Open(str(tmp_path / "absent")), p.Notice).text


@pytest.mark.parametrize("moved", ["set", "set/song"])
def test_saves_are_heard_after_a_folder_is_set_aside_for_a_copy(tmp_path, moved):
    (tmp_path / "set" / "song").mkdir(parents=True)
    path = written(tmp_path / "set" / "song", steady(0.5))
    with playing(path) as s:
        s.optimised()
        shutil.copytree((tmp_path / moved).rename(tmp_path / "backup"), tmp_path / moved)
        for level in (0.25, 0.125):
            path.write_text(steady(level))
            s.settles_at(level)


def test_saves_are_heard_in_a_bare_source_that_is_opened_later(tmp_path):
    with playing(written(tmp_path, steady(0.5))) as s:
        s.optimised()
        other = written(tmp_path, steady(0.25), "other.cmajor")
        s.send(p.Open(str(other)))
        s.settles_at(0.25)
        other.write_text(steady(0.125))
        s.settles_at(0.125)


def test_a_file_that_is_written_while_it_is_being_compiled_is_built_again(tmp_path):
    path = written(tmp_path, steady(0.5))
    os.utime(path, (0, 0))
    with playing(path) as s:
        number = s.optimised().number
        (compiler,) = children_of(s.process_id)
        os.kill(compiler, signal.SIGSTOP)
        try:
            s.send(p.Rebuild())
            s.catch_up()
            os.replace(written(tmp_path, steady(0.5), "draft"), path)
        finally:
            os.kill(compiler, signal.SIGCONT)
        assert s.built(after=number + 1).playing.number == number + 2
