import random

import mido
import pytest

from cmaj.dsp.eventfile import read_midi
from cmaj.dsp.failure import Failure


@pytest.fixture
def song(tmp_path):
    tempo = [mido.MetaMessage("set_tempo", tempo=1_000_000, time=480)]
    notes = [
        mido.Message("program_change", program=3),
        mido.Message("sysex", data=[1]),
        mido.Message("note_on", note=60, velocity=64, time=960),
    ]
    mido.MidiFile(tracks=[tempo, notes]).save(tmp_path / "song.mid")
    return tmp_path / "song.mid"


def test_a_midi_file_follows_its_tempo_changes(song):
    assert read_midi(song, 1000) == [(0, 0xC00300), (1500, 0x903C40)]


def test_event_json_is_put_in_order_and_checked(tmp_path):
    path = tmp_path / "events.json"
    path.write_text(
        '[{"frameOffset": 9, "event": {"message": 1}}, {"frameOffset": 2.0, "event": {"message": 2}}]'
    )
    assert read_midi(path, 1000) == [(2, 2), (9, 1)]
    path.write_text('[\n{"frameOffset": -1}]')
    with pytest.raises(Failure, match=r"events\.json:2:1: error"):
        read_midi(path, 1000)


def test_a_damaged_midi_file_is_read_or_refused_by_name(song):
    rng, whole, refused = random.Random(6), song.read_bytes(), 0
    for _ in range(300):
        at = rng.randrange(len(whole))
        song.write_bytes(whole[:at] + rng.choice([b"", rng.randbytes(1) + whole[at + 1 :]]))
        try:
            read_midi(song, 1000)
        except Failure as failure:
            refused += "song.mid" in str(failure)
    assert refused > 150
