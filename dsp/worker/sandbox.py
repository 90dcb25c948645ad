"""A script and all that it can reach, inside its process. The other half is in js/."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Callable
from pathlib import Path

from ...lang.diagnostics import Diagnostic, Location, printable
from .. import files
from ..failure import Failure
from . import limits
from .modules import RUNTIME, Modules
from .quickjs import Context, Thrown
from .resources import Resources
from .turns import Orders, Outcome, Turn

_STACK_FRAME = re.compile(r"^\s+at (?:.*? \()?(/.*):(\d+):(\d+)\)?$", re.MULTILINE)
_FAILED_IMPORT = re.compile(r"InternalError: Failed to (normalize|load) module")
_MAX_REASON_LENGTH = 500


class Sandbox:
    def __init__(self, orders: Orders) -> None:
        self._orders = orders
        self._script = Path(os.fsdecode(orders.script))
        self._resources = Resources(Path(os.fsdecode(orders.folder)))
        self._modules = Modules(self._resources)
        self._has_started = False
        self._hearing = orders.status
        self._sent: list[bytes] = []
        self._sent_bytes = 0
        self._printed = ""
        self._flood = ""
        functions: dict[str, Callable[..., object]] = {
            "hear": lambda: self._hearing.decode(),
            "send": self._send,
            "print": self._print,
            "read": self._resources.read,
            "openAudio": self._resources.open_audio,
            "nextAudio": self._resources.next_audio,
        }
        self._context = Context(self._modules, {name: _answering(f) for name, f in functions.items()})
        # Only for one huge request. When the heap fills by degrees, QuickJS has no room left to reject a
        # promise and the script would stall unreported, so child.py must notice first.
        self._context.limit_heap(2 * orders.memory_bytes)

    def take_turn(self, turn: Turn) -> Outcome:
        next_timer = fault = None
        try:
            next_timer = self._run(turn)
        except Thrown as thrown:
            fault = self._explain(str(thrown))
        if self._flood:  # whether or not the script caught it
            fault, self._sent = self._explain(self._flood), []
        asked_for = [os.fsencode(path) for path in self._resources.asked_for]
        outcome = Outcome(self._sent, self._printed, next_timer, asked_for, fault)
        self._sent, self._sent_bytes, self._printed = [], 0, ""
        self._resources.asked_for.clear()
        return outcome

    def _run(self, turn: Turn) -> float | None:
        # One call for each message and timer, since promise jobs run between calls.
        run = self._context.run
        if not self._has_started:
            self._has_started = True
            name = "/" + Path(os.path.relpath(self._script, self._resources.folder)).as_posix()
            arguments = json.dumps([self._orders.role, name, self._orders.seed])
            run(f"import('{RUNTIME}/main.js').then((main) => main.start(...{arguments}))")
        run(f"cmajHost.setClock({turn.now!r})")
        for self._hearing in turn.messages:
            run("cmajHost.hear()")
        while run("cmajHost.fireTimer()"):
            pass
        next_timer = run("cmajHost.nextTimer()")
        return next_timer if isinstance(next_timer, int | float) else None

    def _send(self, text: str) -> None:
        self._sent_bytes += len(text)
        if len(self._sent) >= limits.MAX_MESSAGES_PER_TURN:
            self._flood = f"it sent more than {limits.MAX_MESSAGES_PER_TURN:,} messages at once"
        elif self._sent_bytes > limits.MAX_BYTES_PER_TURN:
            self._flood = f"it sent more than {limits.MAX_BYTES_PER_TURN // 2**20} MB at once"
        if self._flood:
            raise Failure(self._flood)
        self._sent.append(text.encode(errors="replace"))

    def _print(self, text: str) -> None:
        if (room := limits.MAX_PRINTED_PER_TURN - len(self._printed)) > 0:
            self._printed += "".join(f"{printable(line)}\n" for line in text[:room].split("\n"))

    def _explain(self, thrown: str) -> Diagnostic:
        reason = re.split(r"\n\s+at ", thrown)[0].strip()
        if reason == "InternalError: out of memory":
            reason = self._orders.too_much_memory()
        elif _FAILED_IMPORT.match(reason) and self._modules.refusal:
            reason = self._modules.refusal
        return Diagnostic("error", printable(reason[:_MAX_REASON_LENGTH]), self._locate(thrown))

    def _locate(self, thrown: str) -> Location:
        """The innermost call that is in the patch's own code."""
        for name, line, column in _STACK_FRAME.findall(thrown):
            if path := self._modules.paths.get(name):
                return Location(printable(str(path)), int(line), int(column), 1, _line_of(path, int(line)))
        return Location(printable(str(self._script)), 1, 1)


def _answering(function: Callable[..., object]) -> Callable[..., object]:
    """dukpy would show a script the `repr` of an exception, so a refusal travels as a value."""

    def answer(*arguments: object) -> object:
        try:
            return {"value": function(*arguments)}
        except Failure as failure:
            return {"refusal": failure.diagnostics[0].message}

    return answer


def _line_of(path: Path, number: int) -> str:
    try:
        return "".join(files.read_text(path).text.split("\n")[number - 1 : number])
    except Failure:
        return ""
