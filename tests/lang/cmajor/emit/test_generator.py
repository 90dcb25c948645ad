"""What the generated C and its description promise to hosts."""

import random
import subprocess
import threading

import pytest

from cmaj.dsp.build.headers import FOLDER
from cmaj.dsp.build.library import Library, interface
from cmaj.dsp.build.toolchain import for_tier
from cmaj.lang.cmajor.compiler import Compiler
from cmaj.lang.cmajor.description import RING
from tests.lang.cmajor.emit import voices
from tests.lang.cmajor.emit.running import TIERS, generate, run
from tests.needs import need_program

SEQUENCER = """
processor Tune
{
    output stream float out;
    output value int bar;
    float phase;
    void play (int frames) { loop (frames) { out <- phase; phase += 0.5f; advance(); } }
    void main() { for (wrap<4> beat) { let unused = beat * 2; bar <- unused; play (3); advance(); } }
}
graph Song [[ main ]]
{
    input value float gain;
    output stream float out;
    node tunes = Tune[2];
    connection tunes[1].out -> [8] -> out;
}
"""


def test_state_is_described_by_names_that_follow_the_source():
    fields = {(each.node, each.role, each.name): each for each in generate(SEQUENCER).description.state}
    assert {key[1:] for key in fields if key[0] == ("tunes", 1)} == {
        ("variable", "phase"),
        ("endpoint", "bar"),
        ("resume", "resume"),
        ("local", "beat"),
        ("local", "loop#1/play()#1/loop#1"),
    }
    points = fields[("tunes", 1), "resume", "resume"].type.items
    assert points == ("start", "finished", "loop#1/play()#1/loop#1/advance#1", "loop#1/advance#1")
    assert fields[(), "delay", "tunes[1].out->out"].type.name == RING
    assert ((), "endpoint", "gain.ramp") in fields


def test_both_tiers_lay_out_state_alike():
    quick, optimised = (generate(SEQUENCER, tier).description for tier in TIERS)
    assert quick.layout == optimised.layout


@pytest.mark.parametrize("tier", TIERS)
def test_the_c_depends_neither_on_comments_nor_on_earlier_builds(tier):
    compiler = Compiler()
    generate(SEQUENCER.replace("0.5f", "0.25f"), tier, compiler)
    edited = generate(
        "// a remark\n" + SEQUENCER.replace("advance();", "/* on */\nadvance();"), tier, compiler
    )
    assert edited.c_source == generate(SEQUENCER, tier).c_source


def test_names_that_mean_something_in_c_are_harmless():
    source = """processor P
    {
        output stream float out;
        struct self { float unsigned, cx; }
        self static; float linux = 2.0f;
        float sinf (float memset) { let t1 = memset; { let t1_ = t1; return t1_ + linux; } }
        void main() { static.unsigned = 1.0f; loop { out <- sinf (static.unsigned); advance(); } }
    }"""
    assert run(source, "quick", 1).samples == [3]


@pytest.mark.parametrize("tier", TIERS)
@pytest.mark.parametrize("compiler", ["gcc -xc", "g++ -xc++", "clang -xc", "clang -xc --target=wasm32"])
def test_the_c_compiles_without_a_warning(compiler, tier, tmp_path):
    program, *flags = compiler.split()
    path = tmp_path / "program.c"
    path.write_text(generate(voices.program(random.Random(1)), tier).c_source)
    command = [need_program(program), *flags, "-Wall", "-Wextra", "-fsyntax-only", f"-I{FOLDER}", path]
    assert subprocess.run(command, capture_output=True, text=True).stderr == ""


@pytest.mark.parametrize("tier", TIERS)
def test_an_interrupt_stops_a_runaway_loop_and_names_it_and_not_the_short_one_inside(tier):
    source = """processor P
    {
        output stream float out;
        int n = 5;
        int digits (int x) { int count; while (x != 0) { x /= 10; ++count; } return count; }
        void main()
        {
            while (n > 0) n = digits (n) + 100;
            advance();
        }
    }"""
    generated, ffi = generate(source, tier), interface("program.h")
    library = Library(ffi, for_tier(tier).build(generated.c_source))
    memory, host, samples = (
        ffi.new("char[]", generated.description.state_size + 64),
        ffi.new("cmaj_host*"),
        ffi.new("float[4]"),
    )
    state = memory + -int(ffi.cast("size_t", memory)) % 64
    library.functions.cmaj_init(state, host, 44100, 1)
    threading.Timer(0.02, setattr, (host, "interrupt", 1)).start()
    library.functions.cmaj_process(state, host, ffi.new("void*[]", [samples]), 4)
    assert generated.description.loops[host.stopped_at - 1].line == 8
    library.close()
