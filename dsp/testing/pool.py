"""Shares cases out among worker processes, and replaces any that crashes or hangs."""

from __future__ import annotations

import os
import signal
import subprocess
import sys
import tempfile
import time
from collections import deque
from collections.abc import Iterator, Sequence
from multiprocessing.connection import Pipe, wait

from ..failure import Failure
from .plan import Plan, Result
from .testfile import Case

_MAX_CRASH_LINES = 12


class Pool:
    """Workers start when they are first needed, and stay warm from one `run` to the next."""

    def __init__(self, plan: Plan, size: int) -> None:
        self._plan = plan
        self._size = size
        self._environment = worker_environment(plan)
        self._idle: list[_Worker] = []

    def run(self, cases: Sequence[Case]) -> Iterator[Result]:
        """In the order of `cases`."""
        waiting = deque(enumerate(cases))
        busy: dict[int, _Worker] = {}
        done: dict[int, Result] = {}
        try:
            for due in range(len(cases)):
                while due not in done:
                    while waiting and len(busy) < self._size:
                        index, case = waiting.popleft()
                        if case.is_disabled and not self._plan.run_disabled:
                            done[index] = Result(case, "skipped", "it is disabled")
                        else:
                            busy[index] = self._idle.pop() if self._idle else _Worker(self._environment)
                            busy[index].begin(case, self._plan)
                    self._collect(busy, done)
                yield done.pop(due)
        finally:
            for worker in busy.values():
                worker.close()

    def __enter__(self) -> Pool:
        return self

    def __exit__(self, *_: object) -> None:
        while self._idle:
            self._idle.pop().close()

    def _collect(self, busy: dict[int, _Worker], done: dict[int, Result]) -> None:
        if busy:
            soonest = min(worker.deadline for worker in busy.values())
            wait([worker.connection for worker in busy.values()], soonest - time.monotonic())
        for index, worker in list(busy.items()):
            if result := worker.result():
                done[index] = result
                del busy[index]
                if not worker.connection.closed:
                    self._idle.append(worker)


class _Worker:
    def __init__(self, environment: dict[str, str]) -> None:
        self.connection, theirs = Pipe()
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115 - it lives as long as the process
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", f"{__package__}.worker", str(theirs.fileno())],
                env=environment,
                pass_fds=[theirs.fileno()],
                stdin=subprocess.DEVNULL,
                stdout=self._errors,
                stderr=self._errors,
            )

    def begin(self, case: Case, plan: Plan) -> None:
        self._case, self._doing, self._timeout = case, "checking", plan.timeout
        self.deadline = time.monotonic() + plan.timeout
        try:
            self.connection.send((case, plan))
        except OSError:
            self._doing = "starting"  # `result` will find the process gone

    def result(self) -> Result | None:
        """None while the case is still running."""
        try:
            while self.connection.poll():
                message = self.connection.recv()
                if isinstance(message, Result):
                    return message
                self._doing = message
        except (EOFError, OSError):
            return self._lost(f"crashed ({_manner_of_exit(self._process.wait())})")
        if time.monotonic() >= self.deadline:
            return self._lost(f"still not done after {self._timeout:g} s")
        return None

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        self.connection.close()
        self._errors.close()

    def _lost(self, what: str) -> Result:
        self._errors.seek(0)
        lines = [
            line
            for line in self._errors.read(2**16).decode(errors="replace").splitlines()
            if line.strip("= ")
        ]
        self.close()
        return Result(
            self._case, "failed", "\n".join([f"{what} while {self._doing}", *lines[:_MAX_CRASH_LINES]])
        )


def _manner_of_exit(code: int) -> str:
    return (signal.strsignal(-code) or f"signal {-code}") if code < 0 else f"exit code {code}"


def worker_environment(plan: Plan) -> dict[str, str]:
    # NumPy's linear algebra would start a thread for each core, and is never used.
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    if plan.sanitize:
        from ..build import toolchain

        tools = toolchain.sanitizing()
        libraries = [tools.ask(f"-print-file-name={name}") for name in ("libasan.so", "libubsan.so")]
        if not all(map(os.path.isabs, libraries)):
            raise Failure(
                f"sanitized tests need libasan.so and libubsan.so, which {tools.name} does not have"
            )
        environment["LD_PRELOAD"] = ":".join(libraries)
        # Python itself leaks by the sanitizer's standards.
        environment["ASAN_OPTIONS"] = "detect_leaks=0:allocator_may_return_null=1"
    return environment
