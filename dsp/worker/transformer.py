"""Runs a patch's `sourceTransformer` over its sources. Each build gets a fresh one."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from ...lang.cmajor.source import Source
from ...lang.diagnostics import Diagnostic, Location
from ...lang.jsontext import Json
from ..failure import Failure
from ..patch.connection import Message
from ..patch.mailbox import from_text, to_text
from . import limits
from .process import ScriptProcess
from .turns import Orders, Turn

# Enough of the script's console text to explain a failure.
_HINT_LENGTH = 300


def transform(
    sources: Sequence[Source], script: Path, folder: Path, used: set[Path] | None = None
) -> tuple[Source, ...]:
    """Adds the files that the script asks for to `used`, even when it raises `Failure`."""
    paths = os.fsencode(script), os.fsencode(folder)
    orders = Orders("transformer", *paths, limits.TRANSFORMER_SECONDS, limits.MEMORY_BYTES, seed=1)
    with closing(ScriptProcess(orders)) as process:
        conversation = _Conversation(process, set() if used is None else used)
        conversation.ask(None, lambda _: True, "say that it was ready")
        return tuple(_transformed(conversation, n, source, folder) for n, source in enumerate(sources, 1))


def _transformed(conversation: _Conversation, number: int, source: Source, folder: Path) -> Source:
    def is_answer(reply: Message) -> bool:
        is_of_a_kind = reply.get("type") in ("transformResponse", "transformError")
        return is_of_a_kind and _body(reply).get("requestId") == number

    name = source.name and Path(os.path.relpath(source.name, folder)).as_posix()
    body = {"requestId": number, "filename": name, "contents": source.text}
    reply = conversation.ask({"type": "transformRequest", "message": body}, is_answer, f"answer for '{name}'")
    if reply["type"] == "transformError":
        raise Failure(_refusal(source, _body(reply)))
    contents = _body(reply).get("contents")
    if not isinstance(contents, str):
        raise conversation.failure(f"its answer for '{name}' has no text as its 'contents'")
    return Source(source.name, contents)


def _body(reply: Message) -> Message:
    body = reply.get("message")
    return body if isinstance(body, dict) else {}


def _refusal(source: Source, body: Message) -> Diagnostic:
    line, column = (max(1, n) if isinstance(n := body.get(key), int) else 1 for key in ("line", "column"))
    text = "".join(source.text.split("\n")[line - 1 : line])
    location = Location(source.name, line, min(column, len(text) + 1), 1, text)
    return Diagnostic("error", str(body.get("description") or "the source transformer refused it"), location)


class _Conversation:
    """Nobody waits for a timer here: the clock jumps to it."""

    def __init__(self, process: ScriptProcess, used: set[Path]) -> None:
        self._process = process
        self._used = used
        self._now = 0.0
        self._printed = ""

    def ask(self, request: Json, is_answer: Callable[[Message], bool], awaited: str) -> Message:
        deadline = self._now + limits.TRANSFORMER_SECONDS * 1000
        messages = [to_text(request)] if request else []
        while True:
            outcome = self._process.take_turn(Turn(self._now, messages))
            self._used.update(Path(os.fsdecode(file)) for file in outcome.files)
            self._printed = (self._printed + outcome.printed)[-_HINT_LENGTH:]
            if outcome.fault:
                raise self.failure(outcome.fault)
            for reply in map(from_text, outcome.messages):
                if is_answer(reply):
                    return reply
            if outcome.next_timer is None or outcome.next_timer > deadline:
                raise self.failure(f"it did not {awaited}")
            self._now, messages = outcome.next_timer, []

    def failure(self, fault: Diagnostic | str) -> Failure:
        fault = self._process.fault(fault) if isinstance(fault, str) else fault
        hint = self._printed and f"it printed: {self._printed.strip()}"
        return Failure(replace(fault, message=f"the source transformer failed: {fault.message}", hint=hint))
