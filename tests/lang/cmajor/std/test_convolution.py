import numpy as np
import pytest

from tests.lang.cmajor.std.running import assert_close, noise, run

FRAMES = 1500
X = noise(FRAMES)
TAPS = np.array([np.sin(np.arange(300.0) ** 2), np.cos(np.arange(300.0))])


def convolved(node, channels=1, script="out <- taps;", tier="quick"):
    """`script` sends impulses: the whole of TAPS by default."""
    frame = "float" if channels == 1 else "float<2>"
    tap = "float (sin (float64 (i * i)))" + ", float (cos (float64 (i)))" * (channels - 1)
    source = f"""
        graph Test [[ main ]] {{
            input stream float in; output stream {frame} out;
            node tested = std::convolution ({channels})::{node};
            connection {{ Impulse -> tested.impulseData; in -> tested.in; tested.out -> out; }} }}
        processor Impulse {{
            output event {frame}[] out; {frame}[300] taps; {frame}[16] brief;
            void init() {{ for (int i = 0; i < 300; ++i) taps.at (i) = {frame} ({tap}); brief = taps[:16]; }}
            void main() {{ {script} advance(); }} }}"""
    return run(source, X, tier=tier).audio.T


def expected(length, delay=0, channels=1):
    return np.array([np.convolve(X, [*[0] * delay, *taps[:length]])[:FRAMES] for taps in TAPS[:channels]])


@pytest.mark.parametrize("channels", [1, 2])
@pytest.mark.parametrize(
    ("node", "length", "delay"),
    [
        ("TimeDomainProcessor (20)", 20, 0),
        ("BlockProcessor (1000, 64)", 288, 32),
        ("BlockProcessor (7, 4)", 6, 2),
        ("ZeroLatencyProcessor (1000, 8, 64)", 288, 0),
        ("ZeroLatencyProcessor (1000)", 256, 0),
    ],
)
def test_convolvers_agree_with_numpy_over_whole_partitions(node, length, delay, channels):
    assert_close(convolved(node, channels), expected(length, delay, channels), 5e-5)


def test_the_optimised_tier_agrees_too():
    actual = convolved("ZeroLatencyProcessor (1000, 32, 128)", tier="optimised")
    assert_close(actual, expected(256), 5e-5)


def test_a_new_impulse_applies_to_earlier_input_from_the_next_block():
    script = "loop (100) advance(); out <- taps; loop (900) advance(); out <- brief;"
    (actual,) = convolved("BlockProcessor (1000, 32)", script=script)
    assert not actual[:112].any()
    assert_close(actual[112:1008], expected(288, 16)[0, 112:1008], 5e-5)
    assert_close(actual[1008:], expected(16, 16)[0, 1008:], 5e-5)
