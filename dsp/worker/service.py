"""Keeps a worker running beside each patch that has one, and starts it again after each build."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..session.service import Service

if TYPE_CHECKING:
    from ...lang.cmajor.description import Tier
    from ..session.deck import Deck
    from ..session.revision import Revision
    from ..session.session import Session
    from .live import LiveWorker


@dataclass(slots=True)
class _Job:
    revision: Revision
    tier: Tier
    resets: int
    worker: LiveWorker | None = None  # None if its process could not be started


class Workers(Service):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._jobs: dict[Deck, _Job] = {}

    def tick(self) -> None:
        for deck, job in list(self._jobs.items()):
            if job.revision is not _revision_with_worker(deck):
                self._stop(deck)
        for deck in self.session.decks.values():
            if deck not in self._jobs and (revision := _revision_with_worker(deck)) and deck.stage.take:
                from .live import LiveWorker

                job = self._jobs[deck] = _Job(revision, deck.stage.take.tier, deck.host.resets)
                job.worker = LiveWorker(self.session, deck)

    def swapped(self, deck: Deck, edited: bool) -> None:
        """A restart loses whatever the worker had sent, so it runs again.

        Not after a reset through the patch connection, though: a worker may ask for that itself.
        """
        job, build = self._jobs.get(deck), deck.status.playing
        if job is None or build is None:
            return
        is_restart = build.tier == job.tier and build.carried.from_scratch
        if edited or (is_restart and deck.host.resets == job.resets):
            self._stop(deck)
        job.tier = build.tier
        if is_restart:
            job.resets = deck.host.resets

    def close(self) -> None:
        for deck in list(self._jobs):
            self._stop(deck)

    def _stop(self, deck: Deck) -> None:
        if worker := self._jobs.pop(deck).worker:
            worker.close()


def _revision_with_worker(deck: Deck) -> Revision | None:
    take = deck.stage.take
    # While another patch is on its way in, the old one still sounds but the host has forgotten it.
    if take and take.revision.manifest is deck.manifest and take.revision.manifest.worker:
        return take.revision
    return None
