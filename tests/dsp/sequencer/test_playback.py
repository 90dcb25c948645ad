"""The scheduling alone, against a clock and a queue that the test drives."""

import random
from dataclasses import replace

import pytest

from cmaj.dsp.engine.transport import Transport
from cmaj.dsp.sequencer.destination import Destination
from cmaj.dsp.sequencer.metre import Metre
from cmaj.dsp.sequencer.playback import Playback
from cmaj.dsp.sequencer.player import Cut, Player
from cmaj.dsp.sequencer.score import Note, Score
from cmaj.dsp.sequencer.voicing import TunedMidi
from tests.lang.rmt.pieces import bar, note, piece

RATE = 1000


class Rig:
    """`heard` has [key, on, off] for each note. A note-on for a key that is already down fails."""

    def __init__(self, *notes, looping=False):
        self.now, self.stall, self.heard = 0, 0, []
        self._queue, self._down = [], {}
        self._destination = Destination(TunedMidi(), self._send, RATE)
        self._player = Player(self, 1)
        self.transport = Transport(RATE, bpm=60)
        self.playback = Playback(self._player, self.transport, lambda: self.now)
        self.playback.looping = looping
        self.edit(*notes)
        self.change(playing=True)

    def edit(self, *notes, bpm=60):
        self.playback.set_score(Score(Note(*each, "organ") for each in notes), Metre(bpm))

    def change(self, **changes):
        self.transport = replace(self.transport.at(self.now), **changes)
        self.playback.follow(self.transport)

    def run(self, frames):
        end = self.now + frames
        while self.now < end:
            self._player.queue(self.now, self.now + 500)
            self._advance(min(100, end - self.now))
        return [tuple(each) for each in self.heard]

    def _advance(self, frames):
        self.now += frames
        due = sorted((each for each in self._queue if each[0] < self.now), key=lambda each: each[0])
        self._queue = [each for each in self._queue if each[0] >= self.now]
        for frame, (status, key, _) in due:
            if status & 0xF0 == 0x90:
                assert (status & 15, key) not in self._down
                self.heard.append([key, frame, None])
                self._down[status & 15, key] = self.heard[-1]
            elif status & 0xF0 == 0x80 and (status & 15, key) in self._down:
                self._down.pop((status & 15, key))[2] = frame

    def _send(self, event, frame, group):
        self._queue.append((max(frame, self.now), event))
        return True

    def destination(self, instrument):
        return self._destination

    def cancel(self, group, since):
        self._advance(self.stall)
        self._queue = [each for each in self._queue if each[0] < since]
        return Cut(since, max(since, self.now))


def test_the_module_ends_with_its_last_note_or_measure_but_not_a_silence():
    assert Score.of(piece(note(1, d="1"), note(2, None, d="9"))).length == 1
    assert Score.of(piece(note(1, d="1"), bar(2, "3"))).length == 5


def test_a_loop_has_no_gap_and_does_not_drift():
    heard = Rig((0, 1 / 3, 60), looping=True).run(100_000)
    assert [on for _, on, _ in heard] == [round(lap * RATE / 3) for lap in range(300)]
    assert [off for _, _, off in heard[:-1]] == [on for _, on, _ in heard[1:]]


def test_switching_the_loop_off_lets_the_pass_finish():
    rig = Rig((0, 0.5, 60), (0.5, 1, 62), looping=True)
    rig.run(1400)
    rig.playback.looping = False
    rig.playback.replan()
    assert rig.run(3000)[2:] == [(60, 1000, 1500), (62, 1500, 2000)]
    assert rig.playback.end_frame() == 2000


def test_a_pause_ends_the_note_and_playing_again_sounds_its_remainder():
    rig = Rig((0, 1, 60), (1, 2, 62))
    rig.run(800)
    rig.change(playing=False)
    rig.run(5000)
    rig.change(playing=True)
    assert rig.run(3000) == [(60, 0, 800), (60, 5800, 6000), (62, 6000, 7000)]


def test_a_seek_starts_the_notes_under_way():
    rig = Rig((0, 4, 60), (1, 2, 62), (3, 4, 64))
    rig.run(100)
    rig.change(quarter_note=2.5)
    assert rig.run(3000) == [(60, 0, 100), (60, 100, 1600), (64, 600, 1600)]


@pytest.mark.parametrize(
    ("edited", "expected"),
    [
        ([(0, 0.2, 50), (0, 1, 60), (0.6, 2, 65)], [(60, 0, 1000), (65, 600, 2000)]),
        ([(0, 0.2, 50), (0, 3, 60)], [(60, 0, 3000)]),
        ([(0, 0.2, 50), (0, 1, 61)], [(60, 0, 500), (61, 500, 1000)]),
        ([(0, 0.2, 50), (0, 0.3, 60)], [(60, 0, 500)]),
        ([(0, 5, 50)], [(60, 0, 500)]),
        ([], [(60, 0, 500)]),
    ],
    ids=["queued note", "longer", "other pitch", "shorter", "finished note longer", "deleted"],
)
def test_an_edit_takes_effect_at_once(edited, expected):
    rig = Rig((0, 0.2, 50), (0, 1, 60), (0.6, 2, 62))
    rig.run(500)
    rig.edit(*edited)
    assert rig.run(6000) == [(50, 0, 200), *expected]


def test_a_new_tempo_keeps_the_beat():
    rig = Rig((0, 1, 60), (1, 2, 62))
    rig.run(500)
    rig.edit((0, 0.5, 60), (0.5, 1, 62), bpm=120)
    rig.change(bpm=120)
    assert rig.run(2000) == [(60, 0, 750), (62, 750, 1250)]


def test_two_changes_close_together_lose_no_note_between_them():
    rig = Rig((0, 0.5, 60), (0.505, 0.51, 62))
    rig.run(500)
    rig.edit((0, 0.5, 60), (0.505, 0.51, 64))
    rig.playback.follow(replace(rig.transport.at(520), bpm=90))
    assert rig.run(500)[1:] == [(64, 505, 510)]


def test_a_module_opened_under_a_running_transport_waits():
    rig = Rig((0, 1, 60))
    rig.playback.leave(rewind=True)
    rig.change(bpm=90)
    assert rig.run(2000) == []


def random_notes(choose):
    starts = [choose.randrange(-2, 30) / 16 for _ in range(choose.randint(0, 20))]
    return [(start, max(start, 0) + choose.randint(1, 12) / 16, choose.randint(60, 63)) for start in starts]


@pytest.mark.parametrize("seed", range(30))
def test_saving_the_same_notes_at_any_moment_changes_nothing(seed):
    choose = random.Random(seed)
    notes = random_notes(choose)
    rig = Rig(*notes, looping=True)
    while rig.now < 9000:
        # Steps of a sixteenth land on onsets, ends and the loop's seam.
        rig.run(choose.choice([1, 62, 63, 125 - rig.now % 125]))
        rig.edit(*notes)
    expected = Rig(*notes, looping=True).run(rig.now)
    assert sorted(rig.run(0), key=str) == sorted(expected, key=str)


@pytest.mark.parametrize("seed", range(60))
def test_no_run_of_changes_leaves_a_note_stuck_or_doubled_even_when_they_come_late(seed):
    choose = random.Random(seed)
    rig = Rig(*random_notes(choose), looping=True)
    for _ in range(60):
        rig.run(choose.choice([0, 1, 62, 125, 400]))
        rig.stall = choose.choice([0, 0, 0, 70, 300])
        choose.choice(
            [
                lambda: rig.edit(*random_notes(choose)),
                lambda: rig.change(playing=choose.random() < 0.8),
                lambda: rig.change(quarter_note=choose.randrange(16) / 8),
                lambda: rig.change(bpm=choose.choice([40, 60, 133])),
            ]
        )()
    rig.change(playing=False)
    heard = rig.run(10)
    assert heard
    assert all(off is not None for _, _, off in heard)
