from cmaj.lang.cmajor.ir.printer import print_program
from tests.lang.cmajor.emit.running import check

SOURCE = """
namespace maths { float64 half (float64 x) { return x > 0 ? x / 2 : -x; } }
processor P
{
    output stream float64 out;
    float[4] table;
    void main() { for (wrap<4> i) { if (i == 3) break; out <- maths::half (table[i]); advance(); } }
}
graph G [[ main ]] { output stream float64 out; node p = P[2]; connection p[1] -> [3] -> out; }
"""


def test_a_program_prints_with_its_implicit_conversions_spelled_out():
    assert print_program(check(SOURCE)).splitlines() == [
        "graph G",
        "    output stream float64 out",
        "    node p = P[2]",
        "    p[1].out -> [3] -> out",
        "processor P",
        "    output stream float64 out",
        "    state float32[4] table",
        "    void P::main ()",
        "        for wrap<4> i from 0",
        "            if (int32 (i) == 3)",
        "                break",
        "            out <- half (float64 (table[i]))",
        "            advance",
        "float64 maths::half (float64 x)",
        "    return ((x > 0.0) ? (x / 2.0) : -x)",
    ]
