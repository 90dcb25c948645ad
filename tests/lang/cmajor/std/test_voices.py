from tests.lang.cmajor.std.running import run

THREE_VOICES = """graph Test [[ main ]] {
    input event std::midi::Message midiIn;
    output event (std::notes::NoteOn, std::notes::NoteOff, std::notes::Pressure, std::notes::Control) a, b, c;
    node voices = std::voices::VoiceAllocator (3);
    connection {
        midiIn -> std::midi::MPEConverter -> voices;
        voices.voiceEventOut[0] -> a; voices.voiceEventOut[1] -> b; voices.voiceEventOut[2] -> c; } }"""
SIGNS = {"NoteOn": "+", "NoteOff": "-", "Pressure": "p", "Control": "c"}


def on(pitch, channel=1):
    return 0x90 | channel, pitch, 100


def off(pitch, channel=1):
    return 0x80 | channel, pitch, 0


def pedal(down, channel=1):
    return 0xB0 | channel, 64, 127 * down


def heard(*messages):
    """For each message, what the voices got: "a+60" is a note-on of pitch 60 for the first voice."""
    events = run(THREE_VOICES, len(messages), midi=[(i, *m) for i, m in enumerate(messages)]).events
    return [
        " ".join(
            f"{e.endpoint}{SIGNS[e.type.name.split('::')[-1]]}{e.value[1]:.0f}"
            for e in events
            if e.frame == frame
        )
        for frame in range(len(messages))
    ]


def test_unused_voices_go_first_and_then_the_one_freed_longest_ago():
    assert heard(on(60), on(61), off(61), off(60), on(62), on(63), on(64))[4:] == ["c+62", "b+63", "a+64"]


def test_the_oldest_note_is_ended_to_make_room():
    assert heard(on(60), on(61), on(62), on(63), on(64))[3:] == ["a-60 a+63", "b-61 b+64"]


def test_the_pedal_holds_released_notes_of_its_own_channel():
    events = heard(on(60), on(61, 2), on(62), pedal(True), off(60), off(61, 2), pedal(False))
    assert events[3:] == ["", "", "b-61", "a-60"]


def test_the_master_pedal_holds_every_channel():
    events = heard(on(60), on(61, 2), pedal(True, 0), off(60), off(61, 2), pedal(False, 0))
    assert events[2:] == ["", "", "", "a-60 b-61"]


def test_expression_reaches_the_voices_of_its_channel_even_after_their_notes_end():
    assert heard(on(60), on(61, 2), off(60), (0xD1, 127, 0), (0xB2, 7, 0))[3:] == ["ap1", "bc7"]
