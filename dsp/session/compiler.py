"""The compiler's own process, which stays warm between builds and keeps them out of the session's way.

Requests and answers are pickles on its standard input and output. No state is needed to answer one,
so a process that dies is simply replaced.
"""

from __future__ import annotations

import contextlib
import gc
import os
import pickle
import select
import subprocess
import sys
import time
import traceback
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from ...lang.diagnostics import Diagnostic
from ..swap.openings import Openings, openings_of

if TYPE_CHECKING:
    from ...lang.cmajor.description import Generated, Tier
    from ..patch.compiling import CheckedPatch, PatchCompiler
    from ..patch.manifest import Manifest

# Far above the time for the largest source that the language's limits allow.
MAX_SECONDS = 300

# Collecting garbage would slow a build by a third, so it is done in between, and seldom in full.
_BUILDS_PER_FULL_COLLECTION = 50


@dataclass(frozen=True, slots=True)
class Request:
    slot: int  # each has a compiler of its own, warm for its patch
    path: Path
    rate: int
    tier: Tier
    texts: Mapping[Path, str] = field(default_factory=dict)  # stand in for the files


@dataclass(frozen=True, slots=True)
class Answer:
    """`generated` is None exactly when there is an error among the diagnostics."""

    diagnostics: tuple[Diagnostic, ...]
    files: tuple[Path, ...] = ()
    manifest: Manifest | None = None
    texts: Mapping[Path, str] = field(default_factory=dict)  # enough to make the same build again
    generated: Generated | None = None
    openings: Openings = field(default_factory=dict)
    check_seconds: float = 0
    generate_seconds: float = 0


class CompilerProcess:
    """For one thread at a time."""

    def __init__(self) -> None:
        self._process = self._spawn()

    def ask(self, request: Request) -> Answer:
        for _ in range(2):
            process = self._process
            assert process.stdin and process.stdout
            with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
                pickle.dump(request, process.stdin)
                process.stdin.flush()
                if not select.select([process.stdout], [], [], MAX_SECONDS)[0]:
                    self._replace()
                    return _refusal(f"the compiler was stopped after {MAX_SECONDS} s")
                answer: Answer = pickle.load(process.stdout)
                return answer
            self._replace()
        return _refusal("the compiler's process died twice on this patch")

    def close(self) -> None:
        self._process.kill()
        self._process.wait()

    def _replace(self) -> None:
        with contextlib.suppress(OSError), self._process:  # which closes its pipes
            self._process.kill()
        self._process = self._spawn()

    @staticmethod
    def _spawn() -> subprocess.Popen[bytes]:
        command = [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"]
        return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)


def _refusal(message: str) -> Answer:
    return Answer((Diagnostic("error", message),))


def serve() -> None:
    gc.disable()
    from ...lang.cmajor.emit import generator  # noqa: F401 (loaded now, while the session starts)
    from ..patch.compiling import PatchCompiler

    gc.freeze()
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    compilers: dict[int, PatchCompiler] = {}
    builds = 0
    with contextlib.suppress(EOFError, BrokenPipeError):
        while True:
            request: Request = pickle.load(sys.stdin.buffer)
            compiler = compilers.pop(request.slot, None) or PatchCompiler()
            try:
                answer = pickle.dumps(_answer(compiler, request))
                compilers[request.slot] = compiler
            except Exception as error:  # its caches may be half written, so it is not kept
                traceback.print_exc()
                answer = pickle.dumps(_refusal(f"internal error in the compiler: {error!r}"))
            answers.write(answer)
            answers.flush()
            builds += 1
            # The processor is better spent on the build that has just been handed over.
            if not select.select([sys.stdin], [], [], 0.1)[0] or builds >= _BUILDS_PER_FULL_COLLECTION:
                gc.collect(2 if builds >= _BUILDS_PER_FULL_COLLECTION else 1)
                builds %= _BUILDS_PER_FULL_COLLECTION


def _answer(compiler: PatchCompiler, request: Request) -> Answer:
    from ...lang.cmajor.settings import Settings
    from ..failure import Failure

    began = time.monotonic()
    checked = compiler.check(request.path, Settings(frequency=float(request.rate)), request.texts)
    checked_at = time.monotonic()
    try:
        texts = _texts(checked, request) if checked.program else {}
        generated = compiler.generate(checked, request.tier)
    except Failure as failure:
        return Answer(failure.diagnostics, checked.files, checked.manifest)
    assert checked.program
    openings = openings_of(checked.program.main)
    seconds = checked_at - began, time.monotonic() - checked_at
    return Answer(checked.diagnostics, checked.files, checked.manifest, texts, generated, openings, *seconds)


def _texts(checked: CheckedPatch, request: Request) -> dict[Path, str]:
    from ..patch.manifest import text_of

    manifest = checked.manifest
    assert manifest
    if manifest.source_transformer:
        texts = {path: text_of(path, request.texts) for path in manifest.sources}
    else:
        texts = {path: source.text for path, source in zip(manifest.sources, checked.sources, strict=True)}
    if manifest.path not in texts and not manifest.path.is_dir():
        texts[manifest.path] = text_of(manifest.path, request.texts)
    return texts
