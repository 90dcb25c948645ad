"""The screen's end of the analysis process. It is started when first needed, and again if it dies."""

from __future__ import annotations

import asyncio
import contextlib
import pickle
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from ...dsp import folders
from ...dsp.failure import Failure
from . import analysis

T = TypeVar("T")

# No check of a file within the compiler's limits takes this long.
_PATIENCE_SECONDS = 60


@dataclass(frozen=True, slots=True)
class _Question:
    function: Callable[..., Any]
    arguments: tuple[object, ...]
    answer: Callable[[Any], object]


class Analyst:
    def __init__(self, guarded: Callable[[Callable[[], object]], object]) -> None:
        self._guarded = guarded
        self._waiting: dict[str, _Question] = {}
        self._process: subprocess.Popen[bytes] | None = None
        self._thread = ThreadPoolExecutor(1, "analyst")
        self._task: asyncio.Task[None] | None = None

    def ask(
        self, topic: str, answer: Callable[[T], object], function: Callable[..., T], *arguments: object
    ) -> None:
        """Replaces any question on `topic` that is still waiting. If it fails, `answer` is not called."""
        self._waiting[topic] = _Question(function, arguments, answer)
        if self._task is None:
            self._task = asyncio.create_task(self._work())

    def close(self) -> None:
        self._waiting.clear()
        if self._task:
            self._task.cancel()
        self._kill()

    async def _work(self) -> None:
        try:
            while self._waiting:
                # A check is the slowest question, and the only one that nobody is waiting on.
                question = self._waiting.pop(min(self._waiting, key=lambda topic: topic == "check"))
                try:
                    self._process = self._process or _start()
                    exchange = asyncio.wrap_future(self._thread.submit(_exchange, self._process, question))
                    results = await asyncio.wait_for(exchange, _PATIENCE_SECONDS)
                except (OSError, ValueError, EOFError, pickle.UnpicklingError, Failure):
                    self._kill()
                    continue
                for result in results:
                    self._guarded(partial(question.answer, result))
        finally:
            self._task = None

    def _kill(self) -> None:
        process, self._process = self._process, None
        if process:
            process.kill()
            with contextlib.suppress(OSError), process:
                pass  # leaving the block closes its pipes and reaps it


def _start() -> subprocess.Popen[bytes]:
    with (folders.state() / "screen.log").open("ab") as log:
        return subprocess.Popen(
            [sys.executable, "-P", "-c", f"import {analysis.__name__} as analysis; analysis.serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            start_new_session=True,  # so that Ctrl+C in $EDITOR does not reach it
        )


def _exchange(process: subprocess.Popen[bytes], question: _Question) -> Any:
    assert process.stdin and process.stdout
    request = pickle.dumps((question.function, question.arguments))
    process.stdin.write(len(request).to_bytes(analysis.LENGTH_BYTES) + request)
    process.stdin.flush()
    return pickle.loads(process.stdout.read(int.from_bytes(process.stdout.read(analysis.LENGTH_BYTES))))
