"""Makes random patches: graphs of stateful processors, with arrays, events, delays and resampling.

They use only exact operations, so every way of building one must give the same samples.
"""

FLOATS = ("a", "b", "v[1]", "s.x", "line[at]")


class _Body:
    """Statements over one fixed set of state variables."""

    def __init__(self, chance, inputs):
        self.pick, self.chance, self.inputs = chance.choice, chance.random, inputs

    def number(self, depth=2):
        if depth == 0 or self.chance() < 0.2:
            return self.pick([*FLOATS, *self.inputs * 2, "0.25f", "-0.5f", "float (n % 7) * 0.125f", "bias"])
        x, y = self.number(depth - 1), self.number(depth - 1)
        return self.pick(
            [
                *[f"({x} {self.pick('+-*')} {y})"] * 4,
                f"({self.condition(depth - 1)} ? {x} : {y})",
                f"{self.pick(['min', 'max', 'mix'])} ({x}, {y})",
                f"{self.pick(['abs', 'floor', 'fold'])} ({x})",
                f"line.at (n - {self.pick('125')})",
                f"table.readLinearInterpolated ({x} * 3.0f)",
                f"sum (v * {x})",
                f"float (float64 ({x}) * 0.1)",
                f"float (int ({x} * 5.0f) & 3)",
            ]
        )

    def condition(self, depth=1):
        plain = self.pick(
            [f"{self.number(depth)} {self.pick('<>')} {self.number(depth)}", "on", "! on", "n % 5 == 1"]
        )
        return f"({plain} {self.pick(['&&', '||'])} at != 2)" if self.chance() < 0.2 else f"({plain})"

    def statement(self, depth=2):
        value = f"clamp ({self.number()}, -2.0f, 2.0f)"
        simple = [
            *[f"{self.pick(FLOATS)} = {value};"] * 4,
            f"v = v * 0.5f + {value};",
            f"v[1:] = v[:-1]; v[0] = {value};",
            f"s.follow ({value});",
            f"on = {self.condition()};",
            "++at;",
            f"n += {self.pick('123')};",
            f"if {self.condition()} if (n % 4 == 0) note <- {value};",
            f"held <- {value};",
        ]
        if depth == 0 or self.chance() < 0.65:
            return self.pick(simple)
        inner = self.statements(depth - 1)
        return self.pick(
            [
                f"if {self.condition()} {{ {inner} }}",
                f"if {self.condition()} {{ {inner} }} else {{ {self.statements(depth - 1)} }}",
                f"loop (n & 3) {{ {inner} }}",
                f"for (wrap<3> i) {{ if {self.condition()} {self.pick(['break', 'continue'])}; "
                f"v[i] *= 0.5f; {inner} }}",
            ]
        )

    def statements(self, depth=2):
        return " ".join(self.statement(depth) for _ in range(self.pick([1, 2, 3])))


def _processor(chance, name, is_eager):
    body, handler = _Body(chance, ["in", "level"]), _Body(chance, ["x"])

    def frame():
        before = body.statements()
        return f"{before} out <- clamp ({body.number()}, -1.0f, 1.0f); {body.statements(1)} advance();"

    main = chance.choice(
        [
            *[f"loop {{ {frame()} }}"] * 3,
            f"var c = 0.0f; loop {{ c = c * 0.5f + in; a = fold (c); {frame()} }}",
            f"loop {{ let c = level + a; loop (5) {{ b = fold (c); {frame()} }} }}",
            f"loop {{ while (! on) advance(); loop (n % 9) {{ {frame()} }} on = false; {frame()} }}",
            f"loop {{ {frame()} if {body.condition()} rest (2); }}",
            f"loop (150) {{ {frame()} }}",
        ]
    )
    if is_eager:
        main = f"loop {{ note <- clamp ({body.number()}, -1.0f, 1.0f); {frame()} }}"
    rest = "void rest (int frames) { loop (frames) { out <- b; advance(); } }"
    return f"""
    processor {name} (float bias = 0.125f)
    {{
        input stream float in; input value float level; input event float trigger;
        output stream float out; output value float held; output event float note;
        struct State {{ float x; void follow (float to) {{ this.x += (to - this.x) * 0.25f; }} }}
        let table = float[] (0.0f, 0.5f, -0.75f, 1.0f, 0.25f);
        float a, b; float<3> v; State s; float[8] line; wrap<8> at; int n; bool on;
        void init() {{ n = processor.id; a = float (n % 5) * 0.25f; }}
        float mix (float x, float y) {{ if (x > y) return x - y; return (x + y) * 0.5f; }}
        float fold (float x) {{ return x - floor (x); }}
        {rest if "rest" in main else ""}
        event trigger (float x) {{ on = true; {handler.statements(1)} }}
        void main() {{ {main} }}
    }}"""


def _graph(chance, name, kinds, sizes):
    """It has the endpoints of a processor, so that it can be a node too."""
    nodes, links = [], []
    sources = {"out": ["in"], "held": ["level"], "note": ["trigger"]}
    size = chance.choice(sizes)
    count = chance.randint(2, 4)
    # One delay keeps a graph from being cut into stages, so most have none.
    has_delays = chance.random() < 0.2
    for index in range(count):
        array = f"[{size}]" if size > 1 and chance.random() < 0.6 else ""
        nodes.append(
            f"n{index} = {chance.choice(kinds)}{array}{chance.choice([''] * 8 + [' * 2', ' / 2', ' / 4'])}"
        )
        for output, input_ in (("out", "in"), ("held", "level"), ("note", "trigger")):
            for source in chance.sample(
                sources[output], min(len(sources[output]), 1 if output == "held" else 2)
            ):
                delay = chance.choice([""] * 6 + ["[1] -> ", "[37] -> "] * has_delays)
                links.append(
                    f"[latch] {source} -> {delay}n{index}.{input_};"
                    if output == "out"
                    else f"{source} -> {delay}n{index}.{input_};"
                )
            sources[output].append(f"n{index}.{output}")
        if array and chance.random() < 0.5:
            links.append(f"trigger -> n{index}[{chance.randrange(size)}].trigger;")
    if has_delays and chance.random() < 0.5:
        links.append(f"[latch] n{count - 1}.out -> [{chance.choice([1, 3, 200])}] -> n0.in;")
    links += [f"[latch] n{index}.out -> out;" for index in range(count)]
    links += [f"n{count - 1}.held -> held;", f"n{chance.randrange(count)}.note -> note;"]
    return f"""
    graph {name}
    {{
        input stream float in; input value float level; input event float trigger;
        output stream float out; output value float held; output event float note;
        node {", ".join(nodes)};
        connection {{ {" ".join(links)} }}
    }}"""


def patch(chance, eager=False):
    """With `eager`, one of its processors sends an event in every frame."""
    processors = [f"P{index}" for index in range(3)]
    parts = [_processor(chance, name, eager and name == "P1") for name in processors]
    parts.append(_graph(chance, "Voice", [*processors, "P0 (0.5f)"], [1, 1, 1, 2]))
    parts.append(_graph(chance, "Top", [*processors, "Voice", "Voice"], [1, 4, 8, 11]))
    return (
        "".join(parts)
        + """
    processor Source
    {
        output stream float out; output value float level; output event float trigger;
        void main()
        {
            for (int n = 0;; ++n)
            {
                out <- float (n * 7 % 23) * 0.0625f - 0.5f;
                if (n % 41 == 3) level <- float (n % 5) * 0.25f;
                if (n % 53 == 9) trigger <- float (n % 3) - 0.5f;
                advance();
            }
        }
    }

    processor Tally
    {
        input event float note; output stream float out; float total;
        event note (float x) { total = total * 0.5f + x; }
        void main() { loop { out <- total; advance(); } }
    }

    graph Main [[ main ]]
    {
        output stream float sound, held, notes;
        node source = Source, top = Top, tally = Tally;
        connection
        {
            source.out -> top.in; source.level -> top.level; source.trigger -> top.trigger;
            top.out -> sound; top.held -> held; top.note -> tally.note; tally.out -> notes;
        }
    }"""
    )
