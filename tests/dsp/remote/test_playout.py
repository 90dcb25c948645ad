"""The jitter buffer, on simulated clocks."""

import random

import numpy as np
import pytest

from cmaj.dsp.remote.playout import Playout

BLOCK = 256
TONE = 997.0


def simulate(playout, seconds, drift=0.0, lateness=lambda _: 0.0):
    """Sends a tone in 10 ms packets, each `lateness (time)` late and in order. Returns the left channel."""
    rate, packet = playout.source_rate, playout.source_rate // 100
    sent, arrival, blocks = 0, 0.0, []
    for block in range(int(seconds * playout.output_rate / BLOCK)):
        while arrival <= block * BLOCK / playout.output_rate:
            tone = 0.5 * np.sin(2 * np.pi * TONE * np.arange(sent, sent + packet) / rate)
            playout.write(np.repeat(tone, 2).astype(np.float32).tobytes())
            sent += packet
            due = sent / (rate * (1 + drift))
            arrival = max(arrival, due + lateness(due))
        blocks.append(playout.read(BLOCK))
    return np.frombuffer(b"".join(blocks), np.float32)[::2].astype(float)


def roughness(signal, rate):
    """How far the signal strays from the recurrence that a pure tone obeys. A click shows here."""
    return np.abs(signal[2:] - 2 * np.cos(2 * np.pi * TONE / rate) * signal[1:-1] + signal[:-2]).max()


@pytest.mark.parametrize("drift", [-500e-6, 500e-6])
def test_drift_and_jitter_cause_no_gap_and_no_growing_delay(drift):
    playout, chance = Playout(16000, 16000, delay=0.05), random.Random(1)
    heard = simulate(playout, 150, drift, lambda _: chance.uniform(0, 0.015))[16000:]
    assert playout.dropouts == 0  # uncorrected, the buffer would have moved by 75 ms
    assert (playout.c.written - playout.c.taken) / 16000 == pytest.approx(0.05, abs=0.025)
    assert roughness(heard, 16000) < 1e-3


@pytest.mark.parametrize(("source", "output"), [(44100, 48000), (96000, 44100)])
def test_another_rate_keeps_the_pitch_and_stays_clean(source, output):
    heard = simulate(Playout(source, output), 2)[output:]
    spectrum = np.abs(np.fft.rfft(heard * np.blackman(len(heard))))
    frequencies = np.fft.rfftfreq(len(heard), 1 / output)
    assert frequencies[spectrum.argmax()] == pytest.approx(TONE, abs=1)
    assert spectrum[np.abs(frequencies - TONE) > 100].max() < spectrum.max() * 10 ** (-80 / 20)


def test_a_stall_fades_out_and_then_skips_what_piled_up():
    playout = Playout(48000, 48000)
    heard = simulate(playout, 3, lateness=lambda time: 0.8 if 1 < time < 1.02 else 0)
    assert playout.dropouts == 1
    assert playout.delay == pytest.approx(0.045)
    assert not heard[60000:80000].any() and heard[-1000:].max() > 0.49
    assert (playout.c.written - playout.c.taken) / 48000 < 0.07
    assert roughness(heard, 48000) < 0.01


def test_what_the_far_end_sends_cannot_exceed_full_scale():
    playout = Playout(48000, 48000)
    playout.write(np.tile(np.float32([np.nan, 100.0]), 4800).tobytes())
    heard = np.frombuffer(playout.read(1000), np.float32)
    assert not heard[::2].any() and heard[-1] == pytest.approx(1.0)
