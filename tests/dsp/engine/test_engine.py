"""The engine by itself, offline: timing, slots, channels, and the guards on a live output."""

import numpy as np
import pytest

from cmaj.dsp.engine import runtime
from cmaj.dsp.engine.engine import SLOTS, Engine
from cmaj.dsp.engine.instance import Instance
from cmaj.dsp.engine.reports import NotFinite, OutputEvent, Retired
from cmaj.dsp.engine.transport import Transport
from cmaj.dsp.patch.inputs import json_input
from cmaj.dsp.swap.columns import Leaf
from cmaj.dsp.swap.matching import SPAN_WORDS, Verdict
from tests.dsp.swap.desk import RATE, load

LATCH = """processor P { input event float set; input event float[100] many;
        output stream float out; float level;
    event set (float f) { level = f; } event many (float[100] f) { level = sum (f); }
    void main() { loop { out <- level; advance(); } } }"""
THROUGH = "graph G { input stream float<2> in; output stream float<2> out; connection in -> out; }"


@pytest.fixture
def instance(tmp_path):
    def make(source):
        (tmp_path / "patch.cmajor").write_text(source)
        return Instance(load(tmp_path / "patch.cmajor")[1], RATE)

    return make


def started(instance, **options):
    engine = Engine(RATE, **options)
    engine.start(0, instance)
    return engine


def rendered(engine, frames, source=None):
    source = None if source is None else np.ascontiguousarray(source, np.float32)
    return np.frombuffer(engine.render(frames, source), np.float32).reshape(frames, -1)


def setting(engine, value, endpoint=0, slot=0):
    return json_input(engine.playing(slot).program.description, endpoint, value)


def test_events_fall_on_their_frames_in_the_order_sent_and_a_late_one_plays_at_once(instance):
    engine = started(instance(LATCH))
    for value, frame in ((3, 700), (9, 5), (1, 5), (2, 513)):
        engine.send(0, setting(engine, value), frame)
    assert np.array_equal(rendered(engine, 1000)[:, 0], np.repeat([0, 1, 2, 3], [5, 508, 187, 300]))
    engine.send(0, setting(engine, [0.5] * 100, endpoint=1), 10)
    assert rendered(engine, 1)[0, 0] == 50


def test_a_group_is_cancelled_from_a_frame_on(instance):
    engine = started(instance(LATCH))
    group = engine.new_group()
    for frame in np.random.default_rng(1).permutation(100).tolist():
        engine.send(0, setting(engine, frame), frame, group if frame % 2 else 0)
    engine.cancel(group, since=50)
    frames = np.arange(100)
    assert np.array_equal(rendered(engine, 100)[:, 0], np.where(frames < 50, frames, frames // 2 * 2))


def test_a_full_queue_says_so_and_still_takes_panic(instance):
    engine = started(instance(LATCH))
    event = setting(engine, 1)
    rendered(engine, 1)
    assert sum(engine.send(0, event, 10**9) for _ in range(70000)) == 65536
    engine.panic()
    rendered(engine, 1)
    assert engine.send(0, event)


def test_a_queued_event_finds_its_endpoint_in_the_next_build_or_is_dropped(instance):
    engine = started(instance(LATCH))
    engine.send(0, setting(engine, 7), 10)
    engine.send(0, setting(engine, [1] * 100, endpoint=1), 20)
    rendered(engine, 5)
    engine.start(
        0,
        instance(
            LATCH.replace("input event float set;", "input value int other; input event float set;").replace(
                "100", "99"
            )
        ),
    )
    assert rendered(engine, 100)[-1, 0] == 7


def test_slots_are_mixed_and_an_emptied_one_gives_its_instance_back(instance):
    engine, latch = Engine(RATE), instance(LATCH)
    for slot in range(SLOTS):
        engine.start(slot, Instance(latch.program, RATE))
        engine.send(slot, setting(engine, 1, slot=slot))
    assert rendered(engine, 1)[0, 0] == SLOTS
    engine.start(3, None)
    assert rendered(engine, 1)[0, 0] == SLOTS - 1
    assert [report.slot for report in engine.poll() if isinstance(report, Retired)] == [3]


@pytest.mark.parametrize(
    ("source", "outputs", "expected"),
    [([1, 2], 2, [1, 20]), ([1], 3, [1, 10, 100]), ([1, 2, 3, 4], 1, [321]), ([1, 2], 4, [1, 20, 0, 0])],
)
def test_channels_are_mapped_in_order(instance, source, outputs, expected):
    patch = """processor P { input stream float a; input stream float64<2> b;
        output stream float64<2> x; output stream float y;
        void main() { loop { x <- float64<2> (a, 10 * b[0]); y <- float (100 * b[1]); advance(); } } }"""
    engine = started(instance(patch), inputs=len(source), outputs=outputs)
    assert rendered(engine, 3, [source] * 3)[-1].tolist() == expected


def test_offline_no_output_event_is_lost(instance):
    engine = started(
        instance("processor P { output event int n; int i; void main() { loop { n <- i++; advance(); } } }")
    )
    engine.render(250_000)
    events = [report for report in engine.poll() if isinstance(report, OutputEvent)]
    assert [event.frame for event in events] == list(range(250_000))
    assert int.from_bytes(events[-1].data, "little") == 249_999


def test_the_transport_changes_on_its_frame(instance):
    patch = """processor P { output stream float<4> out;
        input event std::timeline::Tempo a; input event std::timeline::TransportState b;
        input event std::timeline::Position c; float<4> told;
        event a (std::timeline::Tempo t) { told[0] = t.bpm; }
        event b (std::timeline::TransportState t) { told[1] = float (t.flags); }
        event c (std::timeline::Position t) { told[2] = float (t.quarterNote);
            told[3] = float (t.barStartQuarterNote); }
        void main() { loop { out <- told; advance(); } } }"""
    engine = started(instance(patch), outputs=4, block_size=500)
    engine.set_transport(Transport(RATE, frame=123, playing=True, bpm=60, numerator=3, quarter_note=2.5))
    told = rendered(engine, 30000)
    assert told[122].tolist() == [0, 0, 0, 0]
    assert told[123].tolist() == [60, 1, 2.5, 0]
    assert told[24500].tolist() == pytest.approx([60, 1, 2.5 + (24500 - 123) / RATE, 3])


def test_the_limiter_holds_full_scale_and_leaves_quieter_signals_untouched(instance):
    engine = started(instance(THROUGH), live=True)
    quiet = np.random.default_rng(1).uniform(-1, 1, (RATE, 2)).astype(np.float32)
    assert np.array_equal(rendered(engine, RATE, quiet), quiet)
    assert engine.gauge("limited_blocks") == 0
    for gain in (1.01, 10, 3e38):
        assert 0.99 < np.abs(rendered(engine, RATE, quiet * np.float32(gain))).max() <= 1
    assert engine.gauge("limited_blocks") > 0
    engine.render(2 * RATE)
    assert np.array_equal(rendered(engine, RATE, quiet), quiet)


def test_nan_and_infinity_are_silenced_and_reported_once_without_harm_to_other_slots(instance):
    engine = started(instance(THROUGH), live=True)
    engine.start(1, instance(LATCH.replace("float level;", "float level = 0.25f;")))
    output = rendered(engine, 3, [[np.nan, 0.5], [np.inf, -np.inf], [0.5, 0.5]])
    assert output.tolist() == [[0.25, 0.75], [0.25, 0.25], [0.75, 0.75]]
    assert [report.slot for report in engine.poll() if isinstance(report, NotFinite)] == [0]


def test_denormals_are_flushed_in_the_engine_and_nowhere_else(instance):
    patch = """processor P { output stream float out; float level = 1e-37f;
        void main() { loop { level *= 0.5f; out <- level * 1e30f; advance(); } } }"""
    levels = rendered(started(instance(patch)), 8)[:, 0]
    assert levels[0] > 0
    assert levels[-1] == 0
    assert np.float32(1e-37) / np.float32(256) > 0


def test_python_and_c_agree_about_a_span():
    c = runtime.library().functions
    assert all(getattr(c, f"CMAJ_{member.name}") == member for member in (*Leaf, *Verdict))
    assert runtime.declarations().sizeof("cmaj_span") == 8 * SPAN_WORDS
    assert c.CMAJ_SLOTS == SLOTS
