import pytest

from cmaj.dsp.midi.feed import Feed
from cmaj.dsp.midi.system import Stamps
from cmaj.dsp.midi.traffic import KEPT_LINES, TrafficLog
from cmaj.dsp.midi.wire import HeldNotes, Timed, describe, is_well_formed


def timed(*texts):
    return [Timed(float(index), bytes.fromhex(text)) for index, text in enumerate(texts)]


@pytest.mark.parametrize(
    "text", ["", "3C", "90 3C", "90 3C 80", "C0 01 02", "F5", "F5 40 00", "F0 01", "F0 90 F7", "F7"]
)
def test_what_is_not_one_whole_message_may_not_cross_a_port(text):
    assert not is_well_formed(bytes.fromhex(text))


def test_every_well_formed_message_has_a_description():
    messages = [bytes((status, *data)) for status in range(256) for data in ((), (1,), (1, 0), (0xF7,))]
    assert len({describe(message) for message in messages if is_well_formed(message)}) == 16 * 6 + 11


def test_held_notes_and_pedals_are_tracked_by_channel():
    held = HeldNotes()
    for message in timed("90 3C 40", "91 3C 40", "90 3C 00", "B2 40 7F", "90 3E 40", "80 3E 40"):
        held.follow(message.data)
    assert held.releases() == [b"\x81\x3c\x00", b"\xb2\x40\x00"]


def test_messages_keep_their_spacing_however_unevenly_they_are_read():
    stamps, arrivals = Stamps(), [10.0, 10.01, 10.02, 10.03, 10.04]
    times = (
        stamps.place([0.0], now=10.0) + stamps.place([0.01] * 3, now=10.038) + stamps.place([0.01], now=10.1)
    )
    assert times == pytest.approx(arrivals, abs=5e-5)


def test_a_first_message_read_late_does_not_make_the_rest_late():
    stamps = Stamps()
    stamps.place([0.0], now=10.05)
    assert stamps.place([0.1], now=10.1) == [10.1]
    assert stamps.place([0.1], now=10.22) == pytest.approx([10.2], abs=2e-4)


def test_a_full_queue_delays_messages_but_loses_no_note_off():
    heard, room = [], [1]
    feed = Feed(round, lambda data, _: len(heard) < room[0] and not heard.append(data.hex()))
    feed.put(
        timed("90 3c 40", *(f"b0 01 {value % 128:02x}" for value in range(10_000)), "80 3c 00", "90 3e 40")
    )
    room[0] = 2
    feed.put(timed("80 3e 00"))
    room[0] = 99
    feed.retry()
    assert heard == ["903c40", "b0010f", "803c00", "803e00"]


def test_a_clock_that_steps_back_cannot_reorder_messages():
    estimates, frames = iter([100, 97, 120]), []
    Feed(lambda _: next(estimates), lambda _, frame: not frames.append(frame)).put(
        timed("90 3C 40", "80 3C 00", "C0 01")
    )
    assert frames == [100, 100, 120]


def test_the_monitor_folds_a_sweep_counts_clock_and_stays_small():
    log = TrafficLog()
    log.add("in", "keys", timed("90 3C 40", "B0 01 01", "F8", "B0 01 02", "B0 01 03", "B0 02 01"))
    (traffic,) = log.changes()
    assert [(line.data.hex(), line.count) for line in traffic.lines] == [
        ("903c40", 1),
        ("b00103", 3),
        ("b00201", 1),
    ]
    assert (traffic.messages, traffic.pulses, log.changes()) == (5, 1, [])
    log.add("in", "keys", timed(*["90 3C 40"] * 1000))
    assert len(log.changes()[0].lines) == KEPT_LINES
