"""Half-typed code gives diagnostics or a program that builds, and never anything else."""

import random
from pathlib import Path

import pytest

from cmaj.dsp.build import toolchain
from cmaj.lang.cmajor.compiler import Compiler
from cmaj.lang.cmajor.source import Source
from cmaj.lang.cmajor.syntax.lexer import tokenise
from tests.needs import ROOT

EXAMPLES = sorted((ROOT / "examples" / "patches").rglob("*.cmajor"))
STRAYS = [
    *"(){}[]<>;,.:&\"'\\\0é",
    "::",
    "[[",
    "<-",
    "->",
    "/*",
    "0",
    "-1",
    "1e999",
    "()",
    "void",
    "const",
    "loop",
]


def own_cases():
    """The language cases reach constructs that the examples do not."""
    for path in sorted((Path(__file__).parent / "cases").iterdir()):
        sections = [section.split("\n", 1) for section in path.read_text().split("## ")[1:]]
        shared = "".join(body for header, body in sections if header == "global")
        for header, body in sections:
            if header.startswith("testFunction"):
                yield f"namespace tests {{ {body} }} processor P {{ output event int out; }} {shared}"
            elif header != "global":
                yield body + shared


def mutated(text, chance):
    tokens = tokenise(text)
    index = chance.randrange(len(tokens.texts) - 1)
    start, end = tokens.starts[index], tokens.starts[index] + len(tokens.texts[index])
    alike = [
        each for each, kind in zip(tokens.texts, tokens.kinds, strict=True) if kind == tokens.kinds[index]
    ]
    if chance.random() < 0.05:
        return text[:end]
    replacement = chance.choice(
        [chance.choice(options) for options in (alike, alike, alike, tokens.texts, STRAYS, [""])]
    )
    return f"{text[:start]} {replacement} {text[end:]}"


@pytest.mark.parametrize("seed", range(2))
def test_mutated_sources_give_only_diagnostics(seed):
    chance, compiler = random.Random(seed), Compiler()
    refused = built = 0
    for original in [*(path.read_text() for path in EXAMPLES), *own_cases()]:
        for _ in range(12):
            text = mutated(original, chance)
            checked = compiler.check([Source("typed.cmajor", text)])
            assert (checked.program is None) == any(
                each.severity == "error" for each in checked.diagnostics
            ), text
            assert all(each.explained() for each in checked.diagnostics)
            refused += checked.program is None
            if checked.program and text.split() != original.split() and chance.random() < 0.2:
                toolchain.quick().build(compiler.generate(checked.program, "quick").c_source)
                built += 1
    assert refused > 100 and built > 5
