"""A warm compiler must redo little, and must give just what a fresh one would."""

import random
from dataclasses import replace

from cmaj.lang.cmajor.compiler import Compiler
from cmaj.lang.cmajor.ir.printer import print_program
from cmaj.lang.cmajor.settings import NO_EXTERNALS, Externals
from cmaj.lang.cmajor.source import Source

PATCH = """
namespace tuning
{
    let base = 220.0f;
    struct Note { float pitch; float hz() const { return base * this.pitch; } }
    T twice<T> (T x) { return x + x; }
}

processor Tone (int harmonic)
{
    output stream float out;
    let width = 2;
    void main() { loop { out <- tuning::Note (1.5f).hz() * float (harmonic); advance(); } }
}

processor Gain
{
    input stream float in;
    output stream float out;
    float[4] taps;
    void main() { int i; loop { out <- tuning::twice (in) * 0.25f + taps[i]; advance(); } }
}

graph Main [[ main ]]
{
    output stream float out;
    node tones = Tone (3)[Tone (1)::width], gain = Gain, limit = std::levels::ConstantGain (float, 0.5f);
    connection tones -> gain -> limit -> out;
}
"""
EDITS = [
    ("220.0f", "330.0f"),
    ("0.25f", "0.75f"),
    ("0.25f", "broken"),
    ("1.5f", "1.5f +"),
    ("width = 2", "width = 5"),
    ("x + x", "x * x"),
    ("x + x", "x && x"),
    ("float pitch;", "float64 pitch;"),
    ("Tone (3)", "Tone (4)"),
    ("taps[i]", "taps.at (i)"),
    ("(float, 0.5f)", "(float, 0.125f)"),
    ("(float, 0.5f)", "(bool, 0.5f)"),
    ("namespace tuning", "// moved down\nnamespace tuning"),
    ("processor Gain", "namespace extra { let x = 1; }\nprocessor Gain"),
    ("processor Gain", "namespace std::levels { let added = 1; }\nprocessor Gain"),
    ("graph Main [[ main ]]", "graph Main"),
    ("in) *", "in) * float (processor.id) *"),
]


def check(compiler, text, externals=NO_EXTERNALS):
    return compiler.check([Source("patch.cmajor", text)], externals=externals)


def outcome(compiler, text):
    checked = check(compiler, text)
    code = checked.program and (print_program(checked.program), compiler.generate(checked.program, "quick"))
    return code, checked.diagnostics


def processors(checked):
    return {node.name: node.processor for node in checked.program.main.nodes}


def test_an_edit_inside_one_processor_leaves_the_others_as_they_were():
    compiler = Compiler()
    before = processors(check(compiler, PATCH))
    after = processors(check(compiler, PATCH.replace("0.25f", "0.75f")))
    assert {name for name in before if before[name] is not after[name]} == {"gain"}


def test_a_comment_rechecks_nothing_but_moves_the_warnings():
    compiler = Compiler()
    before, after = check(compiler, PATCH), check(compiler, "// one\n// two\n" + PATCH)
    assert after.program.main is before.program.main
    location = before.diagnostics[0].location
    assert after.diagnostics[0].location == replace(location, line=location.line + 2)


def test_any_run_of_edits_gives_what_a_fresh_compiler_gives():
    chance, warm, applied = random.Random(1), Compiler(), []
    built = 0
    for _ in range(80):
        applied = [*applied, chance.choice(EDITS)][-chance.randint(1, 2) :]
        text = PATCH
        for old, new in applied:
            text = text.replace(old, new)
        result = outcome(warm, text)
        assert result == outcome(Compiler(), text), applied
        built += result[0] is not None
    assert 20 < built < 70


def test_a_changed_external_is_noticed():
    text = (
        "processor P { output stream float out; external int n; float[n] line; void main() { advance(); } }"
    )
    compiler = Compiler()
    for size in (3, 5):
        checked = check(compiler, text, Externals(lambda _: True, lambda _, size=size: size))
        assert checked.program.main.state[0].type.size == size
    assert check(compiler, text).program is None


def test_a_large_external_is_bound_at_load_unless_a_constant_is_needed():
    host = Externals(lambda _: True, lambda _: tuple(range(100)))
    text = "processor P { output stream int out; external int[100] table; void main() { %s advance(); } }"
    bound = check(Compiler(), text % "out <- table[7];", host).program
    assert [external.name for external in bound.externals.values()] == ["P::table"]
    assert check(Compiler(), text % "int[table[7]] a; static_assert (a.size == 7);", host).program
