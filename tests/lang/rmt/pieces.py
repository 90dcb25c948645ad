"""Small modules for tests, written out or made from a seed."""

import math
import random

from cmaj.lang.rmt import instruments
from cmaj.lang.rmt.evaluation import evaluate
from cmaj.lang.rmt.format import read_module

BASE = {"frequency": "440", "startTime": "0", "tempo": "120", "beatsPerMeasure": "4"}


def note(id, f="base.f", t="base.t", d="beat(base)", **more):
    """Leave out `f` for a silence, and `d` too for a bar."""
    members = {"id": id, "startTime": t, "duration": d, "frequency": f, **more}
    return {key: value for key, value in members.items() if value is not None}


def bar(id, t="base.t", **more):
    return note(id, None, t, None, **more)


def document(*notes, **base):
    return {"baseNote": BASE | base, "notes": list(notes)}


def piece(*notes, **base):
    return evaluate(read_module(document(*notes, **base)))


def chain(count, step="(81/80)"):
    """Each note follows the one before, in pitch and in time."""
    later = (note(id, f"{step} * [{id - 1}].f", f"[{id - 1}].t + [{id - 1}].d") for id in range(2, count + 1))
    return [note(1), *later]


def texts(module, id):
    return {name: expression.text for name, expression in module.entries[id].expressions.items()}


def same_values(one, other):
    """Exactly equal, except where a value could only be approximated."""
    return all(
        math.isclose(a, b, rel_tol=1e-9, abs_tol=1e-9) if float in (type(a), type(b)) else a == b
        for a, b in zip(one, other, strict=True)
    )


def random_piece(seed, size=24):
    """Notes, silences and bars in shuffled order, using both syntaxes and every kind of reference."""
    choose = random.Random(seed)
    pitched, timed, everything, notes = ["base"], [], ["base"], []
    for id in choose.sample(range(1, 10 * size), size):
        ratio = f"({choose.randint(1, 16)}/{choose.randint(1, 9)})"
        any_, source, other = choose.choice(everything), choose.choice(pitched), choose.choice(pitched)
        sized = choose.choice(timed) if timed else None
        legacy = "module.baseNote" if source == "base" else f"module.getNoteById({source[1:-1]})"
        starts = [
            f"{any_}.t",
            f"{any_}.t + beat({source}) * {ratio}",
            f"{any_}.start + measure({any_})",
            ratio,
        ]
        starts += [f"{legacy}.getVariable('startTime').add(module.findMeasureLength({legacy}))"]
        starts += [f"{sized}.t + {sized}.d", f"({sized}.t + {any_}.t) / 2 # half-way"] * 2 if sized else []
        lengths = [f"beat({any_}) * {ratio}", f"60 / tempo({any_})", f"{any_}.ml / {any_}.bpm", "2^(1/2) / 4"]
        lengths += [f"{sized}.d", f"{sized}.d * {ratio}", f"100 / {source}.f"] if sized else []
        pitches = [f"{ratio} * {source}.f", f"{source}.f * 2^({choose.randint(-12, 12)}/12)", "330"]
        pitches += [f"({source}.f + {other}.f) / 2", f"({source}.f * {other}.f)^(1/2)"]
        pitches += [f"{legacy}.getVariable('frequency').mul(new Fraction(3).pow(new Fraction(1, 13)))"]
        kind = choose.choice(["note"] * 4 + ["silence", "bar"])
        extras = {
            "tempo": choose.choice(["90", f"tempo({any_}) * {ratio}"]),
            "beatsPerMeasure": choose.choice(["3", f"{any_}.bpm + (1/2)"]),
            "measureLength": f"beat({any_}) * 5",
            "instrument": choose.choice(instruments.NAMES),
        }
        extras = {key: value for key, value in extras.items() if choose.random() < 0.15}
        frequency = choose.choice(pitches) if kind == "note" else None
        length = choose.choice(lengths) if kind != "bar" else None
        notes.append(note(id, frequency, choose.choice(starts), length, **extras))
        everything.append(f"[{id}]")
        timed += [f"[{id}]"] * (kind != "bar")
        pitched += [f"[{id}]"] * (kind == "note")
    choose.shuffle(notes)
    base = {"startTime": "(1/3)", "tempo": "100", "instrument": "organ", "measureLength": "beat(base) * 7"}
    return piece(*notes, **{key: value for key, value in base.items() if choose.random() < 0.5})
