from cmaj.dsp.devices.outbox import Outbox
from cmaj.lang.hemiola.device import Wait

A, B, C = b"\xc0\x01", b"\xc0\x02", b"\xc0\x03"


def waiting_outbox():
    outbox = Outbox()
    outbox.put([A, Wait(0, 9, 1.0), B])
    outbox.put([C])
    assert outbox.due(0) == [A]
    return outbox


def test_a_sequence_and_all_behind_it_wait_for_the_controller():
    outbox = waiting_outbox()
    assert not any(map(outbox.hear, (b"\xb1\x09\x00", b"\xb0\x08\x00")))
    assert outbox.due(0.9) == []
    assert outbox.hear(b"\xb0\x09\x33")
    assert outbox.due(0.9) == [B, C]


def test_a_timeout_drops_the_rest_of_that_sequence_only():
    outbox = waiting_outbox()
    assert (outbox.due(1.1), outbox.expired, bool(outbox)) == ([C], [Wait(0, 9, 1.0)], False)


def test_a_long_job_goes_at_the_pace_of_a_cable():
    outbox = Outbox()
    outbox.put([b"\xf0" + bytes(98) + b"\xf7"] * 60)
    assert [len(outbox.due(now)) for now in (0, 0, 0.32, 5, 10)] == [21, 0, 10, 21, 8]


def test_a_sweep_that_outruns_the_cable_sends_only_its_end():
    outbox = Outbox()
    for message, subject in ((A, "x"), (B, "x"), (C, "y"), (A, "x"), (B, ""), (C, "")):
        outbox.put([message], subject)
    assert outbox.due(0) == [B, C, A, B, C]
