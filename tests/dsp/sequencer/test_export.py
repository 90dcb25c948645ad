import io

import mido
import pytest

from cmaj.dsp.failure import Failure
from cmaj.dsp.sequencer.export import export_midi
from cmaj.dsp.sequencer.score import pitch_of
from tests.lang.rmt.pieces import note, piece


def played(data):
    """(start, end, pitch, channel) as an MPE synthesiser would hear them. No held note may be bent."""
    now, ranges, bends, parameter, held, notes = 0, {}, {}, {}, {}, []
    for message in mido.MidiFile(file=io.BytesIO(data)):
        now += message.time
        channel = getattr(message, "channel", None)
        if message.is_cc(100):
            parameter[channel] = message.value
        elif message.is_cc(6) and parameter[channel] == 0:
            ranges[channel] = message.value
        elif message.type == "pitchwheel":
            bend = message.pitch / 8192 * ranges[channel]
            assert bend == bends.get(channel) or channel not in {each for each, _ in held}
            bends[channel] = bend
        elif message.type == "note_on":
            assert (channel, message.note) not in held
            held[channel, message.note] = now
        elif message.type == "note_off":
            notes.append((held.pop((channel, message.note)), now, message.note + bends[channel], channel))
    assert not held
    return sorted(notes)


@pytest.mark.parametrize(("bend_range", "cents"), [(48, 0.3), (2, 0.013)])
def test_each_note_has_its_own_channel_and_bend(bend_range, cents):
    chord = [note(1), note(2, "(5/4) * base.f"), note(3, "(7/4) * base.f", "beat(base) / 3")]
    exported = export_midi(piece(*chord, tempo="90"), bend_range)
    starts, ends, pitches, channels = zip(*played(exported.data), strict=True)
    assert starts + ends == pytest.approx((0, 0, 2 / 9, 2 / 3, 2 / 3, 8 / 9), abs=1e-5)
    assert pitches == pytest.approx([pitch_of(each) for each in (440, 550, 770)], abs=cents / 100)
    assert (channels, exported.warnings) == ((1, 2, 3), [])


def test_a_channel_rests_for_as_long_as_it_can():
    melody = [note(id, t=f"beat(base) * {id}") for id in range(1, 31)]
    assert [each[3] for each in played(export_midi(piece(*melody)).data)] == [*range(1, 16)] * 2


def test_notes_that_midi_cannot_hold_are_counted():
    cluster = [note(id, f"base.f * ({2 * id + 3}/7)") for id in range(1, 18)]
    exported = export_midi(piece(*cluster, note(20, "10^9")))
    assert len(played(exported.data)) == 17
    assert [text.split(",")[0] for text in exported.warnings] == [
        "1 note is left out",
        "2 notes are out of tune",
    ]


def test_a_module_too_long_for_the_format_is_refused():
    with pytest.raises(Failure, match="cannot be longer"):
        export_midi(piece(note(1, t="10^6")))
