"""In each source, `»` marks the token that the first diagnostic must point at."""

import pytest

from cmaj.lang.cmajor.compiler import Compiler
from cmaj.lang.cmajor.settings import Settings
from cmaj.lang.cmajor.source import Source

COMPILER = Compiler()
WIRE = "graph Wire { input stream float in; output stream float out; connection in -> out; }"


def in_function(code, outside=""):
    return f"namespace n {{ {outside} void f() {{ {code} }} }} processor P {{ output event int out; }}"


def in_processor(members):
    return f"processor P {{ input stream float in; input event int e; output stream float out; {members} }}"


def in_graph(members):
    return f"graph G [[ main ]] {{ input stream float in; output stream float out; {members} }} {WIRE}"


def check(text, **settings):
    return COMPILER.check([Source("a.cmajor", text)], Settings(**settings))


MAIN = "void main() { advance(); }"

ERRORS = [
    (in_function("float x»[4];"), "'T x[4]' is written 'T[4] x'"),
    (in_function("int a = 1\n»int b;"), "lacks its ';'"),
    (in_function("»double d;"), "write float64"),
    (in_function("let x = 1»f;"), "write 1.0f"),
    (in_function("let x = »3000000000;"), "write 3000000000L"),
    (in_function("let s = »'open;"), "never closed"),
    (in_function("int a; if (a »= 1) {}"), "did you mean '=='"),
    (in_function("float x; float y = x »* 0.1;"), "write 0.1f"),
    (in_function("let level = 1; let x = »levle;"), "did you mean 'level'"),
    (in_function("let x = »dBtoGain (1.0f);"), "did you mean 'std::levels::dBtoGain'"),
    (in_function("S s; s.»lenght = 1;", "struct S { int length; }"), "did you mean 'length'"),
    (in_function("let x = 1; »x = 2;"), "cannot change a constant"),
    (in_function("int[2] a; a[»2] = 1;"), "outside an array of 2"),
    (in_function("int[2] a; let b = a »+ a;"), "not on arrays"),
    (in_function("wrap<4> w; if (w »< 4) {}"), "always true"),
    (in_function("int i; let x = i / »0;"), "divides by zero"),
    (in_function("int i; let »x = i++ + i;"), "used again"),
    (in_function("int i; i »== 1;"), "does nothing"),
    (in_function("int n; int[»n] a;"), "must be known"),
    (in_function("let x = »min (1.0f, 2);"), "cast them to one type"),
    (in_function("let x = »sin (1);"), "floating point"),
    (in_function("g (»1);", "void g (int& x) {}"), "needs a variable"),
    (in_function("»g (1);", "void g (float x) {} void g (int64 x) {}"), "more than one function"),
    (in_function("»g (true);", "void g<T> (T x) { let y = x + 1; }"), "does not work for the call g (bool)"),
    (in_function("»loop {}"), "never ends"),
    (in_function("»loop { loop { break; } }"), "never ends"),
    (in_function("float x; int i; x += »i;"), "without a cast"),
    (in_function("»break;"), "inside a loop"),
    (in_function("", "int »g (bool b) { if (b) return 1; }"), "without returning"),
    (in_function("", "void »a() { b(); } void b() { a(); }"), "a -> b -> a"),
    (in_function("", "struct »S { S[2] inner; }"), "in terms of itself"),
    (in_function("", "let a = 1; let »a = 2;"), "already taken"),
    (in_function("", "int[] g() { int[2] a; return »a; }"), "local array 'a'"),
    (in_function("", "external int »x;"), "no value for the external 'n::x'"),
    (in_function("", "external void »g();"), "Python API"),
    (in_function("", "»static_assert (false, 'my words');"), "my words"),
    ("namespace n { void »f() { float[2000000] a; } } processor P { output event int o; }", "stack"),
    (in_processor("void »main() { out <- in; }"), "must call advance"),
    (in_processor(f"event e (int x) {{ »g(); }} void g() {{ out <- 1.0f; }} {MAIN}"), "cannot use a stream"),
    (in_processor(f"void init() {{ »advance(); }} {MAIN}"), "only main()"),
    (in_processor("void main() { g(); } void g() { advance(); } void h() { »g(); }"), "'g' leads to one"),
    (in_function("»advance();"), "can only be in main()"),
    (
        "namespace n { int g() { advance(); return 1; } let k = »g(); }"
        + in_processor("void main() { n::g(); out <- float (n::k); }"),
        "only main() calls, and 'g'",
    ),
    (in_function("int i; loop (i++ »+ i) {}"), "in the same statement"),
    (in_function("", "void g() [[ a, »a ]] {}"), "'a' is already taken"),
    (in_function("m (int&)::T x;", "namespace m (using »T) {}"), "cannot be a reference"),
    (in_graph("node »w = Wire[3]; connection in -> w[0:2];"), "a range cannot be taken of the node"),
    (in_processor(f"event »e (float x) {{}} {MAIN}"), "carries int32"),
    (in_processor("void main() { out »<< 1; advance(); }"), "use '<-'"),
    (in_processor("void main() { let x = »e; advance(); }"), "handle its events"),
    (
        in_processor(
            f"int[] kept; void keep (int[] s) {{ kept = »s; }} void g() {{ int[2] a; keep (a); }} {MAIN}"
        ),
        "outlives",
    ),
    (in_graph("node a = Wire, b = Wire; connection { a »-> b; b -> a; }"), "a -> b -> a"),
    (in_graph("connection 1.0 »-> out;"), "never convert"),
    (in_graph("node w = Wire; connection in -> w.»inn;"), "did you mean 'in'"),
    (in_graph("node w = Wire * »3;"), "power of 2"),
    (in_graph("node w = Wire * 2; connection { [latch] in -> w; [sinc] in »-> w; }"), "already use [latch]"),
    (in_graph("connection in -> [»0] -> out;"), "from 1 to 262144"),
    (in_graph("node »g = std::levels::ConstantGain (string, 1.0f);"), "string"),
    ("graph »G { output event int o; node g = G; }", "contains itself"),
    ("graph »A { output event int o; } graph B { output event int o; }", "[[ main ]]"),
]


@pytest.mark.parametrize(("marked", "words"), ERRORS, ids=[words for _, words in ERRORS])
def test_an_error_says_what_and_where(marked, words):
    checked = check(marked.replace("»", ""))
    first, before = checked.diagnostics[0], marked[: marked.index("»")]
    assert checked.program is None
    assert first.severity == "error"
    assert words in f"{first.message} {first.hint}"
    assert (first.location.line, first.location.column) == (
        before.count("\n") + 1,
        len(before.split("\n")[-1]) + 1,
    )


def test_every_broken_statement_is_reported_once():
    checked = check(in_function("let a = missing;\nlet b = a + 1;\nint c = 1.5;\nbool d = 'text';"))
    assert [each.location.line for each in checked.diagnostics] == [1, 3, 4]


def test_parsing_goes_on_after_a_syntax_error():
    checked = check(in_function("let a = ;\nif (true) { int 3; }\nlet fine = 1;\nlet c = (1;"))
    assert [each.location.line for each in checked.diagnostics] == [1, 2, 4]


def test_warnings_leave_a_program():
    checked = check(in_function("int[2] a; int i; a[i] = 1;\n{ int i; }"))
    assert checked.program
    assert [(each.severity, each.location.line) for each in checked.diagnostics] == [
        ("warning", 1),
        ("warning", 2),
    ]


def test_a_loop_through_a_later_link_of_a_chain_is_a_warning():
    checked = check(in_graph("node a = Wire, b = Wire; connection { in -> a -> b -> out; b -> a; }"))
    assert checked.program
    assert [each.severity for each in checked.diagnostics] == ["warning"]
    assert "a -> b -> a, so this connection carries nothing back" in checked.diagnostics[0].message


def test_loop_counters_may_share_a_name():
    assert not check(in_function("int i; for (wrap<2> i) for (int i = 0; i < 2; ++i) {}")).diagnostics


def test_the_explanation_underlines_the_span():
    text = check("namespace n\r\n{\r\n\tlet x = nowhere;\r\n}").diagnostics[0].explained()
    assert text.splitlines()[:3] == [
        "a.cmajor:3:10: error: there is nothing called 'nowhere' here",
        "     let x = nowhere;",
        "             ^~~~~~~",
    ]


def test_exported_code_cannot_size_arrays_by_its_rate():
    text = "processor P { output event int out; float[int (processor.%s)] line; }"
    assert "maxFrequency" in check(text % "frequency", frequency=None).diagnostics[0].hint
    assert check(text % "maxFrequency", frequency=None).program
