"""A patch's worker as a client of its host. `offline` and `live` each give it a clock."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import replace

from ...lang.diagnostics import Diagnostic, Severity
from ..patch.connection import PatchHost
from ..patch.mailbox import Mailbox, to_text
from . import limits
from .process import ScriptProcess
from .turns import Orders


class Worker:
    def __init__(self, host: PatchHost, seed: int, wake: Callable[[], None] = lambda: None) -> None:
        """`host` has adopted a patch with a worker. Raises `Failure`."""
        assert host.manifest and host.manifest.worker
        script, folder = os.fsencode(host.manifest.worker), os.fsencode(host.manifest.folder)
        status = to_text({"type": "status", "message": host.status()})
        orders = Orders("worker", script, folder, limits.WORKER_SECONDS, limits.MEMORY_BYTES, seed, status)
        self.process = ScriptProcess(orders)
        self.mailbox = Mailbox(wake)
        self._host = host
        host.connect(self.mailbox)

    def disconnect(self) -> None:
        self._host.disconnect(self.mailbox)


def stopped(fault: Diagnostic, severity: Severity) -> Diagnostic:
    return replace(fault, severity=severity, message=f"the patch's worker was stopped: {fault.message}")
