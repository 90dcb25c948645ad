import random
from dataclasses import replace
from itertools import pairwise

import pytest

from cmaj.dsp.engine.transport import Transport
from cmaj.dsp.midi.clock import ClockFollower, ClockSender
from cmaj.dsp.midi.wire import Timed

RATE = 48000


def time_of(frame):
    return frame / RATE


def words(messages):
    return [message.data.hex() for message in messages]


def test_start_is_followed_by_24_even_pulses_to_the_beat():
    sender = ClockSender()
    (start,) = sender.change(Transport(RATE, RATE, playing=True), time_of)
    times = [pulse.time for until in (1.2, 1.2, 1.49) for pulse in sender.pulses(time_of, 1, until)]
    assert (start.data, start.time < 1) == (b"\xfa", True)
    assert times == pytest.approx([1 + pulse / 48 for pulse in range(24)])


def test_the_first_pulse_never_overtakes_start():
    sender = ClockSender()
    (start,) = sender.change(Transport(RATE, RATE, playing=True), time_of)
    assert sender.pulses(lambda frame: time_of(frame) - 0.005, 1, 1.01)[0].time > start.time


def test_a_change_of_tempo_neither_drops_nor_repeats_a_pulse():
    sender, transport = ClockSender(), Transport(RATE, playing=True)
    sender.change(transport, time_of)
    pulses = sender.pulses(time_of, 0, 0.55)
    assert sender.change(replace(transport.at(RATE // 2), bpm=60), time_of) is None
    pulses += sender.pulses(time_of, 0.5, 1.51)
    assert (len(pulses), pulses[-1].time) == (49, pytest.approx(1.5))


def test_a_seek_is_told_as_a_song_position_and_joins_at_the_next_sixteenth():
    sender, transport = ClockSender(), Transport(RATE, playing=True)
    sender.change(transport, time_of)
    assert words(sender.change(replace(transport.at(RATE), quarter_note=40.1), time_of)) == [
        "fc",
        "f22101",
        "fb",
    ]
    assert sender.pulses(time_of, 1, 1.1)[0].time == pytest.approx(1.075)


def test_pulses_go_on_while_stopped():
    sender, transport = ClockSender(), Transport(RATE, playing=True)
    sender.change(transport, time_of)
    assert words(sender.change(replace(transport.at(RATE), playing=False), time_of)) == ["fc"]
    assert len(sender.pulses(time_of, 1, 1.49)) == 24


class Follower:
    """A transport that, like the session's, takes each change 20 ms later."""

    def __init__(self):
        self.transport, self.tempos, self.now = Transport(RATE), [], 1.0
        self._follower, self._chance = ClockFollower(), random.Random(3)

    def hear(self, text, jitter=0.0):
        message = Timed(self.now + self._chance.uniform(-jitter, jitter), bytes.fromhex(text))
        if steer := self._follower.hear(message, self.transport, time_of):
            changes = {name: getattr(steer, name) for name in ("playing", "bpm", "quarter_note")}
            changes = {name: value for name, value in changes.items() if value is not None}
            self.transport = replace(self.transport.at(round((self.now + 0.02) * RATE)), **changes)
            self.tempos.append(self.transport.bpm)

    def beats(self, count, bpm, jitter=0.001):
        for _ in range(count * 24):
            self.hear("F8", jitter)
            self.now += 60 / bpm / 24

    @property
    def place(self):
        return self.transport.quarter_note_at(round(self.now * RATE))


def test_the_transport_locks_to_a_jittery_clock_and_then_holds_steady():
    follower = Follower()
    follower.hear("FA")
    follower.beats(16, 97)
    assert follower.transport.playing
    follower.tempos.clear()
    follower.beats(200, 97)
    assert follower.place == pytest.approx(216, abs=0.004)
    assert all(abs(bpm - 97) < 0.25 for bpm in [*follower.tempos, follower.transport.bpm])
    assert len(list(pairwise(follower.tempos))) < 100


def test_a_jump_in_tempo_is_followed_within_two_bars():
    follower = Follower()
    follower.hear("FA")
    follower.beats(8, 120)
    follower.beats(8, 150)
    assert (follower.place, follower.transport.bpm) == (
        pytest.approx(16, abs=0.02),
        pytest.approx(150, abs=1.5),
    )


def test_clock_alone_sets_the_tempo_and_continue_resumes_at_the_song_position():
    follower = Follower()
    follower.beats(2, 90, jitter=0)
    assert (follower.transport.playing, follower.transport.bpm) == (False, 90)
    follower.hear("F2 20 00")
    follower.hear("FB")
    follower.beats(1, 90)
    assert follower.place == pytest.approx(9, abs=0.05)
    follower.hear("FC")
    assert not follower.transport.playing


def test_pulses_that_all_come_at_once_give_no_absurd_tempo():
    follower = Follower()
    follower.hear("FA")
    for _ in range(100):
        follower.hear("F8")
    assert follower.transport.bpm == 120
