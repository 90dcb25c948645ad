"""The port layer, on a real JACK server."""

import time
from contextlib import contextmanager

from cmaj.dsp.midi.ports import Listener, Ports, midi_status
from cmaj.dsp.midi.system import MAX_JACK_MESSAGE, VIRTUAL
from cmaj.dsp.midi.wire import to_hex
from tests.gear import Gear, until


@contextmanager
def listening():
    ports, heard = Ports(), []
    ports.listen(
        Listener(lambda *_: True, lambda _, messages: heard.extend(to_hex(m.data) for m in messages))
    )
    ports.start()
    try:
        ports.settle()
        yield ports, heard
    finally:
        ports.close()


def test_without_a_server_it_says_what_to_start_and_prints_nothing(monkeypatch, capfd):
    monkeypatch.setenv("CMAJ_MIDI", "jack")
    monkeypatch.setenv("JACK_DEFAULT_SERVER", "cmaj-test-absent")
    status = midi_status()
    assert (status.system, status.problem) == ("", "No MIDI: no JACK server is running (start `jackd`).")
    assert capfd.readouterr() == ("", "")


def test_sysex_and_clock_come_in_but_not_our_tuning_prefix_or_a_fragment(jack):
    with Gear("Keys") as keys, listening() as (_, heard):
        keys.send("F5 40 00", "90 3C", "F0 7D 01 F7", "F8", "C0 05")
        until(lambda: len(heard) >= 3)
        assert heard == ["F0 7D 01 F7", "F8", "C0 05"]


def test_our_own_ports_are_never_listed_or_piled_up(jack):
    with Gear("Keys") as keys, listening() as (ports, _):
        before = jack.ports()
        statuses = {ports.settle() for _ in range(100)}
        assert [(each.inputs, each.outputs) for each in statuses] == [
            ((keys.output, VIRTUAL), (keys.input, VIRTUAL))
        ]
        assert jack.ports() == before
    assert not [port for port in jack.ports() if "cmaj" in port]


def test_an_unplugged_keyboard_ends_its_notes_and_plays_again_when_it_returns(jack):
    with listening() as (ports, heard):
        for _ in range(2):
            with Gear("Keys") as keys:
                until(lambda: keys.output in ports.settle().inputs)
                keys.send("91 3C 40", "B1 40 7F")
                until(lambda: len(heard) == 2)
            until(lambda: len(heard) == 4)
            assert heard == ["91 3C 40", "B1 40 7F", "81 3C 00", "B1 40 00"]
            heard.clear()


def test_output_goes_in_order_of_time_and_can_be_called_back(jack):
    with Gear("Synth") as synth, listening() as (ports, _):
        now = time.monotonic()
        ports.send(synth.input, b"\xc0\x09", now + 3600, owner="mine")
        ports.send_all(
            synth.input, [(now + 0.2, b"\xc0\x02"), (now + 0.1, b"\xc0\x01"), (now, b"\xf5\x00\x00")]
        )
        ports.send_all(synth.input, [(now + 0.2, b"\xc0\x03")])
        ports.cancel("mine")
        synth.expect("C0 01", "C0 02", "C0 03")


def test_panic_and_closing_end_the_notes_that_we_began(jack):
    with Gear("Synth") as synth:
        with listening() as (ports, _):
            ports.send(synth.input, b"\x92\x3c\x40")
            synth.expect("92 3C 40")
            ports.panic()
            synth.expect(
                "82 3C 00", *(f"B{channel:X} {cc} 00" for channel in range(16) for cc in ("40", "7B", "78"))
            )
            ports.send(synth.input, b"\x90\x01\x40")
        synth.expect("90 01 40", "80 01 00")


def test_the_longest_sysex_arrives_and_a_longer_one_is_reported(jack):
    longest = b"\xf0" + bytes(MAX_JACK_MESSAGE - 2) + b"\xf7"
    with Gear("Synth") as synth, listening() as (ports, _):
        ports.send(synth.input, longest)
        synth.expect(to_hex(longest))
        ports.send(synth.input, b"\xf0\x00" + longest[1:])
        until(lambda: "over JACK's limit" in ports.settle().problem)
