"""Makes random well-typed expressions, each written twice: with constants, and with run-time values."""

from dataclasses import dataclass

INTEGERS = ("int32", "int64")
FLOATS = ("float32", "float64")
NUMBERS = INTEGERS + FLOATS
LITERALS = {
    "bool": ["true", "false"],
    "int32": ["1", "2", "3", "-1", "-7", "31", "33", "1000", "2147483647", "-2147483648", "16777217"],
    "int64": ["1L", "5L", "-1L", "63L", "4294967297L", "9223372036854775807L", "-9007199254740993L"],
    "float32": ["1.0f", "0.1f", "-2.5f", "3.75f", "1e10f", "-1e-3f", "16777216.0f", "0.5f"],
    "float64": ["1.0", "0.1", "-2.5", "7.25", "1e100", "-1e-9", "2147483648.5", "0.5"],
}


@dataclass(frozen=True)
class Expression:
    folded: str
    running: str


def _join(pattern, *parts):
    return Expression(
        *(pattern.format(*(getattr(part, side) for part in parts)) for side in ("folded", "running"))
    )


def expression(chance, type_, depth):
    """Uses only operations whose results are exact, so that the three must agree bit for bit."""
    if depth == 0:
        literal = chance.choice(LITERALS[type_])
        return Expression(f"({literal})", f"hide ({literal})")

    def sub(of=type_):
        return expression(chance, of, chance.randrange(depth))

    other, lane, size = chance.choice(NUMBERS), chance.randrange(3), chance.choice([3, 8, 100])
    forms = [lambda: _join("({} ? {} : {})", sub("bool"), sub(), sub())]
    if type_ == "bool":
        forms += [
            lambda: _join(
                f"({{}} {chance.choice(['<', '<=', '==', '!=', '>', '>='])} {{}})", sub(other), sub(other)
            ),
            lambda: _join(f"({{}} {chance.choice(['&&', '||', '!='])} {{}})", sub(), sub()),
            lambda: _join("(! {})", sub()),
            lambda: _join("bool ({})", sub(other)),
        ]
        return chance.choice(forms)()
    vector = f"{type_}<3> ({{}}, {{}}, {{}})"
    forms += [
        *[lambda: _join(f"({{}} {chance.choice('+-*')} {{}})", sub(), sub())] * 3,
        lambda: _join("({} / {})", sub(), expression(chance, type_, 0)),
        lambda: _join("(- {})", sub()),
        lambda: _join("abs ({})", sub()),
        *[lambda: _join(f"{type_} ({{}})", sub(chance.choice([*NUMBERS, "bool"])))] * 2,
        lambda: _join(f"({vector} {chance.choice('+-*')} {{}})[{lane}]", sub(), sub(), sub(), sub()),
        lambda: _join(f"{type_}[3] ({{}}, {{}}, {{}})[{lane - 3}]", sub(), sub(), sub()),
    ]
    if type_ in INTEGERS:
        forms += [
            *[lambda: _join(f"({{}} {chance.choice(['&', '|', '^', '<<', '>>', '>>>'])} {{}})", sub(), sub())]
            * 3,
            lambda: _join("({} % {})", sub(), expression(chance, type_, 0)),
            lambda: _join("(~ {})", sub()),
            lambda: _join(f"{chance.choice(['min', 'max', 'wrap'])} ({{}}, {{}})", sub(), sub()),
            lambda: _join("clamp ({}, {}, {})", sub(), sub(), sub()),
            lambda: _join(f"{type_} ({chance.choice(['wrap', 'clamp'])}<{size}> ({{}}))", sub(other)),
        ]
    else:
        complex_ = f"complex{type_[-2:]} ({{}}, {{}})"
        forms += [
            lambda: _join(f"{chance.choice(['floor', 'ceil', 'rint', 'sqrt'])} ({{}})", sub()),
            lambda: _join(f"({complex_} {chance.choice('+-*')} {complex_}).imag", sub(), sub(), sub(), sub()),
        ]
    return chance.choice(forms)()


def program(chance, count):
    """Its events come in pairs: the folded value, then the one computed at run time."""
    pairs = [expression(chance, chance.choice([*NUMBERS, "bool"]), 4) for _ in range(count)]
    writes = "\n".join(f"out <- {pair.folded} <- {pair.running}; advance();" for pair in pairs)
    return (
        pairs,
        f"""
        processor P
        {{
            input value int zero;
            output event (bool, int32, int64, float32, float64) out;

            // The C compiler cannot see through an input, so it has to compute at run time too.
            T hide<T> (T x) {{ return zero == 0 ? x : T(); }}

            void main() {{ {writes} }}
        }}""",
    )
