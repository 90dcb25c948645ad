"""What waits to go to one device: in order, at a pace that it can take, and held where a sequence says so."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass

from ...lang.hemiola.device import Script, Wait
from ...lang.hemiola.templates import for_port

# A MIDI cable carries 3,125 bytes a second, and drivers drop what overruns their 4 KB. So half of that
# may go at once, and the rest goes at the cable's pace.
_BURST_BYTES, _BYTES_PER_SECOND = 2048, 3125
# Many times a whole device's worth of edits.
MAX_QUEUED = 20_000


@dataclass(slots=True)
class _Job:
    steps: deque[bytes | Wait]
    subject: str
    has_started: bool = False


class Outbox:
    def __init__(self) -> None:
        self.expired: list[Wait] = []
        """Waits that timed out, taking the rest of their sequences with them. The owner empties it."""
        self._jobs: deque[_Job] = deque()
        self._count = 0
        self._deadline: float | None = None
        self._clear_at = 0.0

    def __bool__(self) -> bool:
        return bool(self._jobs)

    @property
    def is_full(self) -> bool:
        return self._count >= MAX_QUEUED

    @property
    def waiting(self) -> Wait | None:
        step = self._jobs[0].steps[0] if self._deadline is not None else None
        return step if isinstance(step, Wait) else None

    def messages(self) -> list[bytes]:
        return [step for job in self._jobs for step in job.steps if isinstance(step, bytes)]

    def put(self, script: Script, subject: str = "") -> None:
        """A job replaces the one before it if that has the same `subject` and has not started."""
        if not script:
            return
        if subject and self._jobs and self._jobs[-1].subject == subject and not self._jobs[-1].has_started:
            self._count -= len(self._jobs.pop().steps)
        steps = deque(for_port(step) if isinstance(step, bytes) else step for step in script)
        self._jobs.append(_Job(steps, subject))
        self._count += len(steps)

    def move_to(self, other: Outbox) -> None:
        other._jobs += self._jobs
        other._count += self._count
        self.clear()

    def clear(self) -> None:
        self._jobs, self._count, self._deadline = deque(), 0, None

    def hear(self, message: bytes) -> bool:
        """Whether `message` is the one that a sequence was waiting for."""
        wait = self.waiting
        if wait is None or not wait.is_met_by(message):
            return False
        self._advance()
        return True

    def due(self, now: float) -> list[bytes]:
        messages = []
        self._clear_at = max(self._clear_at, now)
        while self._jobs:
            job = self._jobs[0]
            step = job.steps[0]
            if isinstance(step, Wait):
                job.has_started = True
                if self._deadline is None:
                    self._deadline = self._clear_at + step.seconds
                if now < self._deadline:
                    break
                self.expired.append(step)
                self._count -= len(self._jobs.popleft().steps)
                self._deadline = None
            elif (self._clear_at - now) * _BYTES_PER_SECOND < _BURST_BYTES:
                messages.append(step)
                self._clear_at += len(step) / _BYTES_PER_SECOND
                self._advance()
            else:
                break
        return messages

    def _advance(self) -> None:
        job = self._jobs[0]
        job.steps.popleft()
        job.has_started, self._deadline = True, None
        self._count -= 1
        if not job.steps:
            self._jobs.popleft()
