"""Operands run left to right, whatever C would do, and `advance()` may interrupt any of them."""

import pytest

from tests.lang.cmajor.emit.running import TIERS, generate, run

pytestmark = pytest.mark.parametrize("tier", TIERS)


def events(tier, members, body, frames=1):
    source = f"processor P {{ output event int out; {members} void main() {{ {body} advance(); }} }}"
    return run(source, tier, frames).events


def test_operands_and_arguments_run_left_to_right(tier):
    members = (
        "int n; int next() { return ++n; } int digits (int a, int b, int c) { return a * 100 + b * 10 + c; }"
    )
    body = "out <- digits (next(), next(), next()) <- next() - next() * 2 <- int[2] (next(), next())[1];"
    assert [value for _, value in events(tier, members, body)] == [123, -6, 7]


def test_a_value_runs_before_its_target_and_a_compound_target_runs_once(tier):
    members = "int n; int[4] a; int next() { return ++n; }"
    body = "a.at (next()) = next(); a.at (next()) += 10; out <- a[2] <- a[3] <- n;"
    assert [value for _, value in events(tier, members, body)] == [1, 10, 3]


def test_only_the_chosen_branch_has_its_effects(tier):
    members = "int n; bool mark (int digit) { n = n * 10 + digit; return digit > 2; }"
    body = """let a = mark (1) && mark (2), b = mark (3) || mark (4);
              let c = a ? mark (5) : mark (6); out <- n;"""
    assert events(tier, members, body) == [(0, 136)]


def test_half_an_expression_and_a_reference_survive_an_advance_in_a_callee(tier):
    members = (
        "int[3] a; int wait (int& count, int frames) { loop (frames) { ++count; advance(); } return count; }"
    )
    body = "wrap<3> i = 1; out <- wait (a[i], 2) * 10 + wait (a[i], 3) <- a[1];"
    assert events(tier, members, body, 8) == [(5, 25), (5, 5)]


def test_a_main_that_is_one_endless_loop_needs_no_jump_to_resume(tier):
    source = """processor P
    {
        output stream float out;
        void main() { float x = 5; loop { out <- x++; advance(); } }
    }"""
    assert "goto" not in generate(source, tier).c_source
    assert run(source, tier, 1, 2).samples == [5, 6, 7]
