import math

import numpy as np
import pytest

from cmaj.tui.features.metering import Allowance
from cmaj.tui.panes import plots
from cmaj.tui.panes.status import Meter
from tests.tui.scene import levels, playing, tone


@pytest.mark.parametrize(("letter", "name"), [("s", "scope"), ("u", "spectrum")])
async def test_a_tone_is_drawn_and_can_be_frozen(source, size, letter, name):
    async with playing(source, size=size) as screen:
        await screen.press("ctrl+g", letter)
        await screen.deliver(levels(scope=tone(220, phase=0.1), xruns=2))
        screen.assert_snapshot(name)
        await screen.press("space")
        await screen.deliver(levels(peak=0, scope=tone(220, 0)))
        assert not screen.app.focused.is_blank


@pytest.mark.parametrize("phase", [0.3, 2, 4])
def test_a_rich_wave_stands_still_at_any_phase(phase):
    def wave(phase):
        angles = phase + 2 * np.pi * 187.5 * np.arange(4096) / 48000
        return plots.triggered(np.float32(np.sin(angles) + 0.9 * np.sin(3 * angles + 1)), 1024)

    assert np.abs(wave(phase) - wave(0)).max() < 0.1


@pytest.mark.parametrize("hertz", [100, 1000, 12000])
def test_a_sine_stands_at_its_log_frequency_and_level(hertz):
    found = plots.bands(plots.mono(tone(hertz, 0.5)), 48000, 30, 20000, 40)
    assert np.argmax(found) == pytest.approx(40 * math.log(hertz / 30, 20000 / 30) - 0.5, abs=1)
    assert max(found) == pytest.approx(-6, abs=1.5)


def test_a_peak_is_held_while_the_level_falls_and_then_drops():
    meter = Meter()
    meter.feed(1.0, 0.05)
    meter.feed(0.0, 1.0)
    assert (meter.level, meter.held) == (-36, 0)
    meter.feed(0.0, 1.0)
    assert meter.held == meter.level < -50


async def test_the_lamp_lights_while_the_limiter_works(source):
    async with playing(source) as screen:
        dark = screen.style_of("LIM")
        await screen.deliver(levels(1.0, limiting=True))
        assert screen.style_of("LIM").reverse and not dark.reverse


def test_the_allowance_holds_pictures_to_its_rate():
    allowance, total, written = Allowance(26000), 0, 0
    for _ in range(2000):
        allowance.update(0.05, written)
        written = 400 * allowance.covers_meters + 5000 * allowance.covers_pictures
        total += written
    assert total / 100 == pytest.approx(26000, rel=0.02)
