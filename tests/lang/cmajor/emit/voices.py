"""Makes random arrays of voices whose elements take different paths through loops, calls and advance().

Only exact operations are used, so every way of running one must give the same bits.
"""

_PROGRAM = """
processor Voice
{{
    input event int seed;
    input stream float in;
    output stream float out;
    output value int count;

    struct Pair
    {{
        float a; int b; float[6] line; wrap<6> at;
        float step (float x)
        {{
            this.line[this.at++] = x;
            this.a = 0.5f * this.a + this.line[this.at];
            return this.a;
        }}
    }}

    float x, y; float64 wide; int n, random; int64 long; bool flag; wrap<5> w; clamp<7> c;
    float<2> both; Pair pair; float[3] few; complex32 z;
    const float[] table = (0.5f, -1.0f, 2.0f, 0.25f);

    event seed (int s) {{ random = s; n = s % 7; x = float (s % 5); }}

    int next (int limit) {{ random = random * 1103515245 + 12345; return (random >>> 16) % limit; }}
    float shape (float v)
    {{
        if (v < -1.0f) return -v;
        if (v > 1.0f) {{ if (flag) return 1.0f; v = 2.0f - v; }}
        return v;
    }}
    {rest}

    void main() {{ float kept = 1.0f; {setup} loop {{ {body} count <- n; advance(); }} }}
}}

graph Pairing
{{
    input event int seed;
    input stream float in;
    output stream float out;
    node voices = Voice[2];
    connection {{ seed -> voices.seed; in -> voices[0].in; voices.out -> out; }}
    connection voices[0].out -> [{delay}] -> voices[1].in;
}}

processor Seeds
{{
    output event int seed[{count}];
    output stream float ramp;
    void main()
    {{
        for (int round = 1;; ++round)
        {{
            for (wrap<{count}> i) seed[i] <- round * 977 + i * 131;
            for (wrap<{period}> i) {{ ramp <- float (i) * 0.125f; advance(); }}
        }}
    }}
}}

graph Main [[ main ]]
{{
    output stream float out;
    node voices = {element}[{count}];
    connection {{ Seeds.seed -> voices.seed; Seeds.ramp -> voices.in; voices.out -> out; }}
}}
"""

_REST = "void rest (int frames) { loop (frames) { out <- y; if (n == 3) return; advance(); } }"
_FLOATS = [
    "x",
    "y",
    "in",
    "kept",
    "0.25f",
    "both[1]",
    "pair.a",
    "few[1]",
    "float (wide)",
    "z.imag",
    "float (n)",
]
_INTS = ["n", "3", "int (w)", "int (c)", "pair.b", "int (long)", "(random >> 20)"]


def _float(chance, depth=2):
    if depth == 0:
        return chance.choice(_FLOATS)
    a, b = _float(chance, depth - 1), _float(chance, chance.randrange(depth))
    return chance.choice(
        [
            *(f"({a} {operator} {b})" for operator in "+-*"),
            *(f"{name} ({a}, {b})" for name in ("min", "max")),
            *(f"{name} ({a})" for name in ("abs", "floor", "shape", "-")),
            f"fmod ({a}, {chance.choice(['1.0f', '0.75f'])})",
            f"({_bool(chance, depth - 1)} ? {a} : {b})",
            f"table.at ({_int(chance, depth - 1)})",
            f"sum (both * {a})",
        ]
    )


def _int(chance, depth=2):
    if depth == 0:
        return chance.choice(_INTS)
    a, b = _int(chance, depth - 1), _int(chance, chance.randrange(depth))
    operator = chance.choice(["+", "-", "*", "&", "^", "<<", ">>", ">>>"])
    forms = [
        f"({a} {operator} {b})",
        f"({a} % 5)",
        f"({a} / (n | 1))",
        f"abs ({a})",
        f"int ({_float(chance, 1)} * 1e9f)",
    ]
    return chance.choice(forms)


def _bool(chance, depth=1):
    forms = [
        "flag",
        f"({_float(chance, depth)} < {_float(chance, 0)})",
        f"(({_int(chance, depth)} & 1) == 0)",
    ]
    return chance.choice([*forms, f"({forms[1]} && ! flag)", f"({forms[2]} || wide > 0.5)"])


def _statement(chance, depth, may_advance, in_loop):
    value = f"clamp ({_float(chance)}, -4.0f, 4.0f)"
    forms = [
        *(f"{target} = {value};" for target in ("x", "y", "kept", "few[1]", "both[0]", "wide")),
        f"out <- {value};",
        f"out <- pair.step ({value});",
        f"both = float<2> (both[1], {value});",
        f"z = z * complex32 (0.5f, 0.25f) + {value};",
        *("n = next (9);", f"flag = {_bool(chance)};", "++w;", f"c += {_int(chance, 0)} % 3 - 1;"),
        *(f"pair.b = {_int(chance)};", "long = long * 31 + n;"),
    ]
    forms += ["advance();", "rest (next (4));"] * may_advance
    forms += ["if (next (3) == 0) break;", "if (next (3) == 0) continue;"] * in_loop
    if depth == 0 or chance.random() < 0.6:
        return chance.choice(forms)

    def body(is_loop):
        return " ".join(
            _statement(chance, depth - 1, may_advance, in_loop or is_loop)
            for _ in range(chance.randint(1, 3))
        )

    pause = "advance();" * may_advance
    return chance.choice(
        [
            lambda: f"if ({_bool(chance)}) {{ {body(False)} }} else {{ {body(False)} }}",
            lambda: f"if (next (2) == 0) {{ {body(False)} }}",
            lambda: f"loop (next (4)) {{ {body(True)} {pause} }}",
            lambda: f"while (next (3) != 0) {{ {body(True)} {pause} }}",
            lambda: f"for (wrap<3> i{depth}) {{ y += float (i{depth}); {body(True)} }}",
            lambda: (
                f"for (int j{depth} = 0; j{depth} < 3; ++j{depth}) {{ x += float (j{depth}); {body(True)} }}"
            ),
        ]
    )()


def program(chance):
    may_advance = chance.random() < 0.7
    body = "\n".join(_statement(chance, 2, may_advance, False) for _ in range(10)) + " out <- x;"
    return _PROGRAM.format(
        rest=_REST if "rest (" in body else "",
        setup=_statement(chance, 0, False, False),
        body=body,
        element=chance.choice(["Voice", "Voice", "Pairing"]),
        count=chance.choice([2, 3, 8, 11]),
        delay=chance.choice([1, 3]),
        period=chance.choice([37, 300]),
    )
