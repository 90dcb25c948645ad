"""A module in a real session. Notes are heard through a patch that outputs the sum of its held keys."""

import json
import os
import re
from contextlib import contextmanager
from itertools import groupby
from pathlib import Path

import numpy as np
import pytest

from cmaj.dsp.midi.protocol import MidiPorts
from cmaj.dsp.sequencer import changes, instruments
from cmaj.dsp.sequencer import messages as m
from cmaj.dsp.session import protocol as p
from cmaj.lang.rmt.format import read_module
from tests.dsp.sequencer.listening import cents, hertz
from tests.dsp.session.playing import Follower, playing, written
from tests.gear import Gear, until
from tests.jack import jack_server
from tests.lang.rmt.pieces import document, note

TALLY = Path(__file__).parent / "patches" / "tally.cmajor"
RATE = 48_000
HELD = "1000"  # seconds: a note that sounds for as long as a test waits


def key(number, id=1, t="0", d=HELD):
    return note(id, f"440 * 2^({number - 69}/12)", t, d, instrument="patch")


@pytest.fixture
def file(tmp_path):
    return tmp_path / "piece.json"


def write(file, *notes, **base):
    file.write_text(json.dumps(document(*notes, **base)))


@contextmanager
def on_tally(file, *notes):
    write(file, *notes)
    with playing(TALLY, file) as session:
        assert session.optimised().stage == "done"
        session.send(p.Listen())
        yield session


def runs(session):
    """(sum of keys, frames) for each stretch of what has been heard."""
    levels = np.round(session.audio() * 1024).astype(int).tolist()
    return [(level, len(list(frames))) for level, frames in groupby(levels)]


def holds(session, total):
    session.settles_at(total / 1024)


def edit(session, *notes, after=7):
    content = session.until(lambda: session.all(m.ModuleContent))[-1]
    change = changes.describe(read_module(json.loads(content.text)), read_module(document(*notes)))
    session.send(m.EditModule(content.revision, after, change))


def status(session, test):
    return session.until(lambda: test(session.state(m.ModuleStatus)) and session.state(m.ModuleStatus))


def test_a_loop_is_gapless_and_every_note_is_its_exact_length(file):
    with on_tally(
        file, key(60, d="0.1"), key(64, 2, "[1].d", "0.05"), key(67, 3, "0.175", "0.025")
    ) as session:
        session.send(m.SetModulePlayback(looping=True))
        session.send(m.PlayModule())
        session.until(lambda: len(runs(session)) > 22)
        # The first pass may begin late on a busy machine; the rest were queued long before.
        heard = runs(session)
        first = heard.index((60, 4800))
        assert heard[first : first + 12] == [(60, 4800), (64, 2400), (0, 1200), (67, 1200)] * 3


def test_it_plays_from_a_place_and_stops_the_transport_at_the_end(file):
    with on_tally(file, key(60, d=HELD), key(64, 2, HELD, "0.5")) as session:
        session.send(m.PlayModule(1000))
        session.until(lambda: [level for level, _ in runs(session)][-2:] == [64, 0])
        session.until(lambda: not session.state(p.TransportStatus).playing)
        session.catch_up()  # the module's position follows the transport's, in a message of its own
        assert 60 not in dict(runs(session))
        assert session.state(m.ModulePlayback).seconds == 0


def test_saves_and_edits_are_heard_while_it_plays_and_an_error_leaves_it_playing(file):
    with on_tally(file, key(60)) as session:
        session.send(m.PlayModule())
        holds(session, 60)
        write(file, key(60, 5), key(10, 6))
        holds(session, 70)
        write(file, key(60), note(2, "[2].f"))
        assert "cycle" in status(session, lambda each: each.diagnostics).diagnostics[0].message
        holds(session, 70)
        edit(session, key(60, 5), key(20, 6))
        holds(session, 80)
        session.send(m.PauseModule())
        holds(session, 0)
        session.send(p.SetTransport(playing=True))
        holds(session, 80)
        assert [level for level, _ in runs(session) if level] == [60, 70, 80, 80]


def test_panic_ends_every_note_and_a_new_rate_carries_on(file):
    with on_tally(file, key(60), key(10, 2, "1")) as session:
        session.send(m.PlayModule())
        holds(session, 70)
        session.send(p.Panic())
        holds(session, 0)
        assert not session.state(m.ModulePlayback).playing
        session.send(m.PlayModule())
        holds(session, 70)
        session.send(p.SetAudio(p.AudioSettings("none", rate=32_000)))
        session.until(lambda: session.state(p.AudioStatus).rate == 32_000)
        session.heard[:] = [each for each in session.heard if not isinstance(each, p.Audio)]
        holds(session, 70)


def test_an_outside_save_never_replaces_unsaved_edits_until_asked(file):
    with on_tally(file, key(60)) as session:
        session.send(m.PlayModule())
        edit(session, key(61))
        status(session, lambda each: each.unsaved)
        write(file, key(62))
        assert "another program" in status(session, lambda each: each.hazard).hazard
        holds(session, 61)
        session.send(m.RevertModule())
        holds(session, 62)
        status(session, lambda each: not each.unsaved and not each.hazard)


def test_an_edit_reaches_other_clients_and_a_stale_one_is_refused(file):
    write(file, key(60))
    with playing(file) as session:
        other = Follower(session.name)
        with other.client:
            edit(session, key(61))
            assert "-8/12" in other.until(lambda: other.all(m.ModuleContent)[1:])[0].text
        edit(session, key(62), after=8)
        assert "crossed" in session.until(lambda: session.all(p.Notice))[0].text
        assert session.all(m.ModuleContent)[-1].revision == 7


def test_unsaved_edits_survive_the_death_of_the_session(file):
    write(file, key(60))
    with playing(file) as session:
        edit(session, key(61))
        session.crash(once=lambda _: list(Path(os.environ["XDG_STATE_HOME"]).glob("*/module-*.json")))
        assert "-8/12" in session.until(lambda: session.all(m.ModuleContent))[0].text
        assert session.state(m.ModuleStatus).unsaved


def test_a_built_in_instrument_plays_in_tune_and_can_be_live_coded(file):
    write(file, note(1, "(3/2) * base.f", d="8"), frequency="270")
    manifest = instruments.editable_patch_of("sine-wave")
    source = manifest.with_suffix(".cmajor")
    with playing(file) as session:

        def is_at(expected):
            audio = session.hear(RATE // 4)
            return np.abs(audio[:500]).max() > 0.01 and abs(cents(hertz(audio, RATE), expected)) < 0.1

        session.send(m.SetModulePlayback(looping=True))
        session.send(m.PlayModule(2))
        session.until(lambda: is_at(405))
        source.write_text(source.read_text().replace("twoPi", "2.0 * twoPi"))
        session.until(lambda: is_at(810))
        source.write_text("oops")
        assert "the instrument sine-wave" in session.until(lambda: session.all(p.Notice))[0].text


def test_a_note_that_is_replayed_after_a_swap_keeps_its_tuning_and_still_ends(file, tmp_path):
    text = TALLY.with_name("converter.cmajor").read_text()
    patch = written(tmp_path, text)
    write(file, note(1, "270", d=HELD, instrument="patch"))
    with playing(patch, file) as session:
        session.optimised()
        session.send(m.PlayModule())
        session.until(lambda: session.hear(512).any())
        assert session.save(patch, re.sub(r"(?<!e\.)pitch", "key", text)).playing.carried.replayed_notes
        session.hear()
        assert abs(cents(hertz(session.hear(RATE // 2), RATE), 270)) < 0.1
        session.send(m.PauseModule())
        holds(session, 0)


def test_an_audition_sounds_without_the_transport(file):
    with on_tally(file) as session:
        session.send(m.Audition((m.Sound(0, 1000, 50, "patch"), m.Sound(0, 1000, 7, "patch"))))
        holds(session, 57)
        session.send(m.Audition(()))
        holds(session, 0)
        assert not session.state(p.TransportStatus).playing


def test_live_output_is_mpe_and_leaves_no_note_on(file, monkeypatch):
    write(file, note(1, d=HELD), note(2, "(3/2) * base.f", d=HELD))
    with jack_server(monkeypatch), Gear("synth") as synth, playing(file) as session:
        session.until(
            lambda: session.state(MidiPorts) and synth.input in session.state(MidiPorts).names("out")
        )
        session.send(m.SetModulePlayback(port=synth.input))
        session.send(m.PlayModule())
        until(lambda: "92 4C 64" in synth.heard)
        session.send(m.PauseModule())
        until(lambda: "82 4C 00" in synth.heard)
        assert synth.heard[:3] == ["B0 65 00", "B0 64 06", "B0 06 0F"]
        notes = [each for each in synth.heard if not each.startswith("B")]
        assert notes == ["E1 00 40", "91 45 64", "E2 03 40", "92 4C 64", "81 45 00", "82 4C 00"]

        session.send(m.PlayModule())
        until(lambda: "94 4C 64" in synth.heard)
        session.send(p.Stop())
        until(lambda: {"83 45 00", "84 4C 00"} <= set(synth.heard))


@pytest.mark.parametrize("is_playing", [True, False])
def test_a_restarted_session_plays_the_module_as_it_was_played(file, is_playing):
    with on_tally(file, note(1, "440", d=HELD, instrument="organ")) as session:
        session.send(p.SetTransport(playing=True))
        session.send(m.SetModulePlayback(looping=True, on_patch=True))
        session.send(m.PlayModule() if is_playing else m.PauseModule())
        session.send(p.SetOptions(quantum="bar"))
        session.crash(once=lambda memory: memory.options.quantum == "bar")
        session.built()
        state = session.until(lambda: not (state := session.state(m.ModulePlayback)).waiting and state)
        assert (state.playing, state.looping, state.on_patch) == (is_playing, True, True)
        assert session.state(p.TransportStatus).playing
        session.until(lambda: session.hear(512).all() == is_playing)
        assert [each.text for each in session.all(p.Notice) if "died" not in each.text] == []
