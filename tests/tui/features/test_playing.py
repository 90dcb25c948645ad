import pytest

from cmaj.dsp import folders
from cmaj.dsp.session import protocol
from cmaj.dsp.session.protocol import AudioSettings, SetParameters, SetTransport
from cmaj.tui import config, examples
from cmaj.tui.features.transport import Transport
from tests.tui.scene import BUILD, levels, playing


async def test_the_build_keys_ask_the_session(source):
    async with playing(source) as screen:
        await screen.press("f5", "f7", "f9")
        await screen.command("limiter")
        await screen.command("when a save swaps")
        await screen.type("bar\n")
        assert [each for each in screen.connection.sent if not isinstance(each, protocol.GetLevels)][-5:] == [
            protocol.Restart(),
            protocol.GoBack(),
            SetTransport(playing=False),
            protocol.SetOptions(limiter=False),
            protocol.SetOptions(quantum="bar"),
        ]
        await screen.deliver(protocol.Options("bar"), protocol.BuildStatus(2, "waiting", (), BUILD))
        assert "#2 waits for the bar" in screen.text()


async def test_tapping_sets_the_mean_tempo_and_a_pause_starts_afresh(source):
    async with playing(source) as screen:
        for screen.app.pressed_at in (10, 10.58, 11.2, 20, 20.4):
            screen.app.feature(Transport).action_tap()
        assert [each.bpm for each in screen.sent(SetTransport)] == [103.4, 100, 150]


async def test_tempo_and_metre_refuse_nonsense(source):
    async with playing(source) as screen:
        for command, wrong, right in (("set the tempo", "0", "93.5"), ("time signature", "4/3", "7/8")):
            await screen.command(command)
            await screen.press(*wrong, "enter", "ctrl+u", *right, "enter")
        assert screen.sent(SetTransport) == [SetTransport(bpm=93.5), SetTransport(numerator=7, denominator=8)]


async def test_a_snapshot_outlives_the_screen_and_is_reached_over_the_morph_time(source):
    async with playing(source) as screen:
        await screen.press("f3", "]", "s", "3", "m", *"2.5", "enter")
    async with playing(source) as screen:
        await screen.press("f3", "4", "3")
        (morph,) = screen.sent(SetParameters)
        assert (morph.values["volume"], morph.values["pitch"], morph.seconds) == pytest.approx(
            (0.6, 220, 2.5)
        )


async def test_a_named_preset_is_in_the_palette_and_is_not_replaced_unasked(source):
    async with playing(source) as screen:
        await screen.press("f3", "]", "p", "enter", *"Loud", "enter", "]")
        await screen.command("save a preset")
        await screen.type("Loud\nn")
        await screen.command("preset: loud")
        assert screen.sent(SetParameters)[-1].values["volume"] == pytest.approx(0.6)


async def test_a_damaged_preset_file_is_not_saved_over(source):
    async with playing(source) as screen:
        await screen.press("f3", "s", "1")
        (path,) = folders.data().glob("presets-*")
        path.write_text('{"presets": 3}')
        await screen.press("s", "2")
        assert "cannot read" in screen.text() and path.read_text() == '{"presets": 3}'


async def test_values_are_written_into_the_source_as_init(source):
    async with playing(source) as screen:
        await screen.press("f3", "]", "down", "enter", *"330", "enter")
        await screen.command("write the current values")
        await screen.until(lambda: screen.sent(protocol.Rebuild))
        assert "max: 1, init: 0.6 ]]" in source.read_text()
        assert "input pipe.pitch [[ init: 330.0 ]];" in source.read_text()


async def test_the_device_and_its_settings_are_remembered(source):
    async with playing(source) as screen:
        await screen.command("audio device")
        await screen.deliver(protocol.AudioDevices((protocol.AudioDevice("Desk", 2, 8, 44100),)))
        await screen.type("desk\n")
        await screen.command("block size")
        await screen.type("256\n")
        assert screen.sent(protocol.SetAudio)[0].settings.device == "Desk"
        assert config.remembered().audio == AudioSettings(device="Desk", block_size=256)


async def test_recording_shows_its_time_and_the_same_key_stops_it(source, monkeypatch):
    monkeypatch.chdir(source.parent)
    async with playing(source) as screen:
        await screen.press("ctrl+r")
        (start,) = screen.sent(protocol.Record)
        await screen.deliver(protocol.RecordingStatus(start.path), levels(seconds=65.2))
        assert start.path.startswith(str(source.parent)) and "REC 1:05" in screen.text()
        await screen.press("ctrl+r")
        assert screen.sent(protocol.Record)[1].path == ""


async def test_a_file_can_be_looped_as_the_input(source):
    (source.parent / "drums.wav").touch()
    async with playing(source) as screen:
        await screen.command("choose the input")
        await screen.type("file\ndrums.wav\n")
        assert screen.sent(protocol.SetInput) == [protocol.SetInput("file", str(source.parent / "drums.wav"))]


async def test_an_example_opens_as_a_copy_whose_edits_are_never_replaced(source):
    assert len(examples.shipped()) >= 8
    async with playing(source) as screen:
        await screen.command("example: acid")
        copy = next((folders.data() / "patches" / "acid").glob("*.cmajor"))
        copy.write_text("// mine")
        await screen.command("example: acid")
        await screen.press("f")
        assert [each.path for each in screen.sent(protocol.Open)] == [str(copy.parent), f"{copy.parent}-2"]
        assert copy.read_text() == "// mine"
