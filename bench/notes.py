"""How fast RMT modules load, evaluate and take an edit. Run as `python -m bench.notes`.

Figures are CPU time, the median of several runs. Each load starts with empty parser caches.
"""

from __future__ import annotations

import json
import statistics
import time
from collections.abc import Callable
from fractions import Fraction
from functools import partial

from cmaj.lang.rmt import dsl, legacy, numbers, radicals, syntax
from cmaj.lang.rmt.edits import shaping
from cmaj.lang.rmt.history import History
from cmaj.lang.rmt.loading import load
from cmaj.tui.notes.outline import Outline

RATIOS = ("(3/2)", "(2/3)", "(5/4)", "(4/5)", "(7/4)", "(4/7)")


def module_text(count: int, written: Callable[[int], tuple[str, str]]) -> str:
    notes = [{"id": 1, "startTime": "base.t", "duration": "beat(base)", "frequency": "base.f"}]
    for id in range(2, count + 1):
        start, frequency = written(id)
        notes.append(
            {
                "id": id,
                "startTime": start,
                "duration": f"beat(base) * ({id % 4 + 1}/4)",
                "frequency": frequency,
            }
        )
    return json.dumps({"baseNote": {"frequency": "264", "tempo": "100"}, "notes": notes}, indent=2)


def chained(id: int) -> tuple[str, str]:
    return f"[{id - 1}].t + [{id - 1}].d", f"{RATIOS[id % 6]} * [{id - 1}].f"


def fanned(id: int) -> tuple[str, str]:
    return f"[1].t + beat(base) * ({id}/4)", f"({id % 31 + 16}/16) * [1].f"


def tempered(id: int) -> tuple[str, str]:
    return f"[{id - 1}].t + [{id - 1}].d", f"[{id - 1}].f * 2^({7 if id % 12 < 5 else -5}/12)"


def median_ms(job: Callable[[], object], runs: int) -> float:
    times = []
    for _ in range(runs):
        for cached in (syntax.parse, dsl._number, legacy._ratio, numbers.power, radicals.product):
            cached.cache_clear()
        started = time.process_time()
        job()
        times.append(time.process_time() - started)
    return 1000 * statistics.median(times)


def edit_last_note(history: History) -> None:
    id = len(history.piece.values) - 1
    ratio = Fraction(2) if float(history.piece.values[id].frequency or 0) < 1000 else Fraction(1, 2)
    history.apply(shaping.transpose(history.piece, [id], ratio), "transpose")


def main() -> None:
    print(f"{'module':<28}{'load, ms':>10}{'edit a leaf':>13}{'lay out tree':>14}")
    for name, count, written in (
        ("5,000 in a chain", 5000, chained),
        ("5,000 on one note", 5000, fanned),
        ("5,000 equal-tempered", 5000, tempered),
        ("10,000 in a chain", 10_000, chained),
    ):
        text = module_text(count, written)
        piece = load(text).evaluation
        assert piece
        loading = median_ms(partial(load, text), 7)
        editing = median_ms(partial(edit_last_note, History(piece)), 51)
        tree = median_ms(lambda piece=piece: Outline().update(piece.module, False, frozenset()), 7)
        print(f"{name:<28}{loading:>10.0f}{editing:>13.1f}{tree:>14.0f}")

    text = module_text(2, lambda _: ("0", "2^(10^9)"))
    assert load(text).evaluation is None
    print(f"2^(10^9) is refused in {median_ms(partial(load, text), 51):.1f} ms")


if __name__ == "__main__":
    main()
