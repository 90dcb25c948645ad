"""Rendering stage by stage must not show: not in samples, in events' frames, or in their order."""

import struct

import pytest

from cmaj.dsp.patch.inputs import Input
from tests.lang.cmajor.emit.running import TIERS, generate, performer, play, run

CHAIN = """
processor Clock (int period)
{
    input event int nudge;
    output event int tick;
    int offset;
    event nudge (int n) { offset += n; tick <- -n; }
    void main() { loop { tick <- period + offset; loop (period) advance(); } }
}
processor Eager { output event int tick; void main() { int n; loop { tick <- ++n % 5; advance(); } } }
processor Holder
{
    input event int set;
    output value float level;
    event set (int n) { level <- float (n); }
}
processor Integrator
{
    input event int set;
    input value float gain;
    output stream float out;
    float total;
    event set (int n) { total = float (n % 10); }
    void main() { loop { total += 0.5f; out <- total * gain; advance(); } }
}
graph Main [[ main ]]
{
    output stream float out;
    output event int ticks;
    node first = FIRST, second = Clock (5), many = Integrator[4];
    connection
    {
        first.tick -> second.nudge, ticks, Holder.set;
        second.tick -> many.set, ticks;
        Holder.level -> many.gain;
        many.out -> out;
    }
}
"""


@pytest.mark.parametrize("first", ["Clock (7)", "Eager"])
def test_events_sent_by_main_reach_later_nodes_at_their_own_frame(first):
    source = CHAIN.replace("FIRST", first)
    expected = run(source, "quick", 600)
    assert run(source, "optimised", 600) == expected
    assert run(source, "optimised", 1, 6, 293, 300) == expected
    assert len(expected.events) > 200


@pytest.mark.parametrize("tier", TIERS)
def test_a_value_ramps_frame_by_frame_across_blocks(tier):
    source = "graph G { input value float level; output stream float out; connection level * 2.0f -> out; }"
    with performer(generate(source, tier), tier) as player:
        player.send(Input(0, False, 0, struct.pack("f", 2.0), 4))
        assert play(player, [3, 3]).samples == [1, 2, 3, 4, 4, 4]


@pytest.mark.parametrize("ratio", ["* 4", "/ 4", "[3] * 2"])
def test_a_constant_reaches_a_resampled_node_in_every_frame(ratio):
    source = f"""graph Thru {{ input stream float in; output stream float out; connection in -> out; }}
    graph G [[ main ]]
    {{
        output stream float out;
        node thru = Thru {ratio};
        connection [sinc] 0.5f -> thru.in;
        connection thru.out -> out;
    }}"""
    assert run(source, "optimised", 40) == run(source, "quick", 40)


def test_a_slice_that_is_kept_sees_what_main_writes_to_its_array():
    source = """processor P
    {
        output stream float out;
        float[2] pair; float[] view;
        void init() { view = pair; }
        void main() { loop { pair[0] += 1.0f; out <- view[0]; advance(); } }
    }"""
    assert run(source, "optimised", 3).samples == [1, 2, 3]


def test_a_long_sum_over_a_ring_is_vectorised_and_covers_each_element_once():
    source = """processor P
    {
        output stream float out;
        float[300] ring; wrap<300> start;
        void init() { for (wrap<300> i) ring[i] = float (i % 17); }
        void main()
        {
            loop
            {
                float total = 1.0f;
                var at = start;
                for (wrap<200> i) total += ring[at++] * ring[i];
                out <- total;
                start += 7;
                advance();
            }
        }
    }"""
    assert "float_vector32_sum" in generate(source, "optimised").c_source
    # The terms are small whole numbers, so the order of the additions cannot matter.
    assert run(source, "optimised", 100) == run(source, "quick", 100)


@pytest.mark.parametrize("size", [2, 6, 16, 36, 64, 254])
def test_the_sum_of_a_vector_takes_in_every_lane(size):
    source = f"""processor P
    {{
        output stream float out;
        float<{size}> v;
        void init() {{ for (wrap<{size}> i) v[i] = float (i); }}
        void main() {{ loop {{ out <- sum (v); v += 1.0f; advance(); }} }}
    }}"""
    assert run(source, "optimised", 2).samples == [sum(range(size)), sum(range(size)) + size]
