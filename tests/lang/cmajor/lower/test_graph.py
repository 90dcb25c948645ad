"""The order in which a graph's nodes run, and what its delays and resamplers do."""

import pytest

from tests.lang.cmajor.emit.running import TIERS, generate, run

pytestmark = pytest.mark.parametrize("tier", TIERS)

PARTS = """
processor Count { output stream float out; void main() { float n; loop { out <- ++n; advance(); } } }
graph Twice { input stream float in; output stream float out; connection in * 2.0f -> out; }
processor Name { output stream float out; void main() { loop { out <- float (processor.id); advance(); } } }
processor Once { output event int out; void main() { out <- 7; advance(); } }
"""


def graph(body, output="stream float"):
    return f"{PARTS} graph G [[ main ]] {{ output {output} out; {body} }}"


def test_elements_that_feed_each_other_run_sources_first(tier):
    body = "node t = Twice[3]; connection { Count -> t[2]; t[2] -> t[0]; t[0] -> t[1]; t[1] -> out; }"
    assert run(graph(body), tier, 2).samples == [8, 16]


def test_feedback_arrives_exactly_as_late_as_its_delay(tier):
    body = "connection { Count -> Twice -> out; Twice -> [2] -> Twice; }"
    assert run(graph(body), tier, 1, 3).samples == [2, 4, 10, 16]


def test_a_delayed_event_is_stamped_with_its_later_frame(tier):
    assert run(graph("connection Once -> [5] -> out;", "event int"), tier, 3, 5).events == [(5, 7)]


def test_a_node_that_reaches_no_output_takes_no_state_and_no_id(tier):
    source = graph("node dead = Name, live = Name; connection live -> out;")
    assert run(source, tier, 1).samples == [1]
    assert [node.name for node in generate(source, tier).description.layout.nodes] == ["live"]


@pytest.mark.parametrize(
    ("policy", "ratio", "expected"),
    [("latch", "* 4", [4, 8, 12, 16]), ("latch", "/ 2", [1, 1, 2, 2]), ("linear", "/ 2", [0, 0.5, 1, 1.5])],
)
def test_a_node_at_another_rate_is_resampled(tier, policy, ratio, expected):
    assert (
        run(graph(f"node c = Count {ratio}; connection [{policy}] c -> out;"), tier, 1, 3).samples == expected
    )
