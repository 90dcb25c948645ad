import pytest

from cmaj.dsp.patch.parameters import Parameter
from cmaj.dsp.session.protocol import ParameterValue, PatchStatus, SetParameters
from tests.tui.driving import scripted
from tests.tui.scene import playing


def sent_values(screen):
    return [value for message in screen.sent(SetParameters) for value in message.values.values()]


async def test_controls_follow_the_annotations(source, size):
    async with playing(source, size=size) as screen:
        await screen.press(
            "f3", "down", "]", "down", "right", "down", "right", "down", "left", "down", "enter"
        )
        screen.assert_snapshot("parameters")
        assert "Secret" not in screen.text()


async def test_fine_normal_coarse_reset_and_typed_entry(source):
    async with playing(source) as screen:
        await screen.press("f3", "right", "shift+left", "]", "backspace", "enter", *"loud", "enter")
        assert "Type a number" in screen.text()
        await screen.press("ctrl+u", *"9", "enter")
        assert sent_values(screen) == pytest.approx([0.51, 0.509, 0.6, 0.5, 1.0])


async def test_the_finest_press_still_moves_a_stepped_or_whole_parameter(source):
    async with playing(source) as screen:
        await screen.press("f3", "/", *"pan", "enter", ".", "/", *"size", "enter", ",")
        assert sent_values(screen) == [0.25, 9]


async def test_a_late_echo_does_not_pull_the_slider_back_but_another_client_moves_it(source):
    async with playing(source) as screen:
        await screen.press("f3", "right", "right")
        await screen.deliver(ParameterValue("volume", sent_values(screen)[0]))
        assert "0.52" in screen.text()
        await screen.deliver(ParameterValue("volume", 0.125))
        assert "0.125" in screen.text()


async def test_a_click_half_way_along_a_track_gives_mid(source):
    async with playing(source) as screen:
        await screen.press("f3")
        x, y = screen.place_of("Pitch  ━")
        track = screen.text().split("\n")[y][x + 7 :].split()[0]
        assert len(track) % 2 == 1
        await screen.pilot.click(offset=(x + 7 + len(track) // 2, y))
        assert sent_values(screen) == pytest.approx([200])


async def test_seventy_three_parameters_scroll_and_are_found_by_name(size):
    many = tuple(Parameter(f"p{n}", n, f"Knob {n}", group=f"Bank {n // 10}") for n in range(73))
    async with scripted(PatchStatus(parameters=many), size=size) as screen:
        await screen.press("f3", "/", *"knob 68", "enter", "right", "ctrl+l")
        screen.assert_snapshot("parameters-zoomed")
        assert list(screen.sent(SetParameters)[0].values) == ["p68"]


async def test_a_long_list_without_groups_is_divided_by_its_names():
    names = [
        "Filter Env Attack",
        "Filter Env Decay",
        "Glide",
        "LFO",
        "LFO Rate",
        *(f"Tap {n}" for n in range(9)),
    ]
    async with scripted(PatchStatus(parameters=tuple(Parameter(n, 0, n) for n in names))) as screen:
        found = [(each.group, each.label) for each in screen.app.patch_tab.parameters.controls]
        assert found[1:6] == [
            ("Filter Env", "Decay"),
            ("", "Glide"),
            ("", "LFO"),
            ("", "LFO Rate"),
            ("Tap", "0"),
        ]
