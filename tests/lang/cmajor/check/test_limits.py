"""Past each limit comes a refusal that names it, within a cap on memory and CPU time."""

import resource
import subprocess
import sys

import pytest

MAIN = "processor P [[ main ]] { output event int out; }"


def constant(expression):
    return f"namespace n {{ let a = 1; let x = {expression}; }} {MAIN}"


def ladder(rungs, line):
    return "".join(line.format(this=i, below=i - 1) for i in range(1, rungs))


TOO_MUCH = {
    "source": (lambda: " " * 17_000_000, "at most 16777216 characters"),
    "brackets": (lambda: constant("(" * 5000 + "1" + ")" * 5000), "100 levels deep"),
    "namespaces": (lambda: "namespace a { " * 5000, "at most 100 deep"),
    "terms": (lambda: constant(" + ".join("a" * 5000)), "at most 1000 operations"),
    "comparisons": (lambda: constant(" < ".join("a" * 90) + " > a"), "error"),
    "list": (lambda: constant(f"int[] ({','.join('1' * 70000)})"), "at most 65536 items"),
    "digits": (lambda: constant("9" * 10000), "64 bits"),
    "array": (lambda: constant("int[3000000000L]()"), "from 1 to 2147483647"),
    "state": (lambda: "processor P { output event int o; float[2000000000, 2000000000] a; }", "MB of state"),
    "recursion": (
        lambda: f"namespace n (int i) {{ let a = n (i + 1)::a + n (i + 2)::a; }} namespace m = n (0); {MAIN}",
        "100 levels deep",
    ),
    "fan-out": (
        lambda: (
            "namespace n (int i) { namespace a = n (2 * i % 999983), b = n ((2 * i + 1) % 999983); }"
            f"namespace m = n (1); {MAIN}"
        ),
        "specialis",
    ),
    "nodes": (
        lambda: (
            "graph G0 { output event int o; }"
            + ladder(5, "graph G{this} {{ output event int o; node n = G{below}[256]; connection n -> o; }}")
            + "graph Top [[ main ]] { output event int o; connection G4 -> o; }"
        ),
        "the limit is 200000",
    ),
    "dependencies": (
        lambda: "namespace n {" + ladder(20000, "let a{below} = a{this};") + f"let a19999 = 1; }} {MAIN}",
        "too deeply",
    ),
    "advances": (
        lambda: (
            "processor P { output event int o; void f0() { advance(); } void main() { f39(); }"
            + ladder(40, "void f{this}() {{ f{below}(); f{below}(); }}")
            + "}"
        ),
        "more than 4096 routes",
    ),
    "nested structs": (
        lambda: (
            "namespace n { struct S0 { int a; }"
            + ladder(60, "struct S{this} {{ S{below} a, b; }}")
            + "} processor P { output event int o; n::S59 s; }"
        ),
        "limit",
    ),
    "doubling constants": (
        lambda: (
            "namespace n { let a0 = 1;"
            + ladder(60, "let a{this} = a{below}.type[2] (a{below}, a{below});")
            + "}"
            "processor P { output event int o; var s = n::a59; }"
        ),
        "limit",
    ),
}


def cap():
    resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
    resource.setrlimit(resource.RLIMIT_CPU, (20, 20))


@pytest.mark.parametrize("name", TOO_MUCH)
def test_too_much_is_refused(name, tmp_path):
    make, words = TOO_MUCH[name]
    path = tmp_path / "big.cmajor"
    path.write_text(make())
    command = [sys.executable, "-m", "cmaj.tui.cli", "check", str(path)]
    result = subprocess.run(command, capture_output=True, text=True, preexec_fn=cap)
    assert result.returncode == 1, result.stderr[-500:]
    assert "big.cmajor" in result.stdout + result.stderr and "Traceback" not in result.stderr
    assert words in result.stderr
