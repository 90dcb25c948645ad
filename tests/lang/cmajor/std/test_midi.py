import pytest

from tests.lang.cmajor.std.running import each_frame, run, untrue, wired

KINDS = {
    "NoteOn": 0x935001,
    "NoteOff": 0x935000,
    "Aftertouch": 0xA00101,
    "Controller": 0xB00101,
    "ProgramChange": 0xC00100,
    "ChannelPressure": 0xD00100,
    "PitchWheel": 0xE00101,
    "QuarterFrame": 0xF10000,
    "SongPositionPointer": 0xF20000,
    "Clock": 0xF80000,
    "Start": 0xFA0000,
    "Continue": 0xFB0000,
    "Stop": 0xFC0000,
    "ActiveSense": 0xFE0000,
    "MetaEvent": 0xFF0000,
}


def test_a_message_is_of_exactly_one_kind():
    answers = each_frame(
        [f"std::midi::Message (all.at (n)).is{kind}()" for kind in KINDS],
        len(KINDS),
        state=f"let all = int[] ({', '.join(map(str, KINDS.values()))});",
    )
    assert answers.tolist() == [[row == column for column in KINDS] for row in KINDS]


def test_getters_pick_out_their_bytes():
    assert not untrue(
        "m.message == 0xb97b7f && m.getByte1() == 0xb9 && m.getByte2() == 123 && m.getByte3() == 127",
        "m.getMessageType() == 0xb0 && m.getChannel0to15() == 9 && m.getChannel1to16() == 10",
        "m.getNoteNumber() == 123 && m.getPitch() == 123 && m.getControllerNumber() == 123",
        "m.getProgramChangeNumber() == 123 && m.getChannelPressureValue() == 123",
        "m.getVelocity() == 127 && m.getAfterTouchValue() == 127 && m.getControllerValue() == 127",
        "m.getFloatVelocity() == 1 && m.getFloatAfterTouchValue() == 1 && m.getFloatControllerValue() == 1",
        "m.getPitchWheelValue() == 16379 && m.getSongPositionPointerValue() == 16379",
        "m.isAllNotesOff() && ! m.isAllSoundOff() && m.isControllerNumber (123)",
        "std::midi::clampFloatToByte (2) == 127 && std::midi::clampFloatToByte (0.5f) == 63",
        given="let m = std::midi::createMessage (0x1b9, 128 + 123, 255);",
    )


def converted(*messages):
    source = wired("std::midi::MPEConverter", ["parseMIDI"], ["eventOut"])
    events = run(source, 1, midi=[(0, *message) for message in messages]).events
    return [(event.type.name.split("::")[-1], pytest.approx(tuple(event.value))) for event in events]


def test_each_channel_message_becomes_a_note_event():
    expected = {
        (0x91, 60, 127): ("NoteOn", (1, 60, 1)),
        (0x91, 60, 0): ("NoteOff", (1, 60, 0)),
        (0x82, 61, 127): ("NoteOff", (2, 61, 1)),
        (0xA3, 62, 127): ("Aftertouch", (3, 62, 1)),
        (0xB4, 74, 127): ("Slide", (4, 1)),
        (0xB5, 7, 64): ("Control", (5, 7, 64 / 127)),
        (0xC6, 9, 0): ("ProgramChange", (6, 9)),
        (0xD7, 127, 0): ("Pressure", (7, 1)),
        (0xE8, 0, 96): ("PitchBend", (8, 24)),
    }
    assert converted(*expected, (0xF8, 0, 0)) == list(expected.values())


def test_a_tuning_message_applies_to_the_next_note_only():
    sharp, flat = (0xF5, 96, 0), (0xF5, 0, 0)
    events = converted(sharp, (0xA0, 60, 127), (0x90, 60, 127), (0x90, 62, 127), flat, (0x80, 60, 0))
    assert events == [
        ("Aftertouch", (0, 60, 1)),
        ("NoteOn", (0, 60.25, 1)),
        ("NoteOn", (0, 62, 1)),
        ("NoteOff", (0, 59.5, 0)),
    ]


def test_messages_survive_the_trip_to_notes_and_back():
    source = """graph Test [[ main ]] {
                input event std::midi::Message in; output event std::midi::Message out;
                connection in -> std::midi::MPEConverter -> std::midi::NoteToMIDI -> out; }"""
    messages = [0x913C7F, 0x823D00, 0xA33E7F, 0xB44A7F, 0xB50700, 0xC60900, 0xD77F00, 0xE80040]
    events = run(source, 1, midi=[(0, *packed.to_bytes(3, "big")) for packed in messages]).events
    assert [event.value[0] for event in events] == messages
