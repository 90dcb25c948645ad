"""What `play` prints as its session's messages arrive."""

from __future__ import annotations

import sys
from pathlib import Path

from ...dsp.failure import Failure
from ...dsp.sequencer.messages import ModuleStatus, PlayModule, SetModulePlayback
from ...dsp.session.client import Client
from ...dsp.session.protocol import AudioStatus, Build, BuildStatus, Ended, Missing, Notice, Printed, Welcome
from ...lang.diagnostics import printable
from .terminal import report


def follow(client: Client, log: Path) -> int:
    """Until the session ends."""
    status, name, module_is_started = BuildStatus(), "", False
    while True:
        match client.receive():
            case Welcome() as welcome:
                status, name, module_is_started = BuildStatus(), welcome.name, False
            case AudioStatus(_, output, rate, _):
                _say(f"session {name}: {rate} Hz, output {output}")
            case Missing(subject, text) if text:
                _say(f"{subject}: {text}")
            case Notice(severity, text):
                _say(f"{severity}: {text}")
            case Printed(console):
                print("\n".join(map(printable, console.split("\n"))), end="", file=sys.stderr, flush=True)
            case BuildStatus() as latest:
                _log_build(status, latest)
                status = latest
            case ModuleStatus() as module:
                report(module.diagnostics)
                if module.has_content and not module_is_started:
                    module_is_started = True
                    client.send(SetModulePlayback(looping=True))
                    client.send(PlayModule())
            case Ended(reason, is_lost):
                if is_lost:
                    raise Failure(f"the session ended: {reason}; see {log}")
                return 0


def _log_build(before: BuildStatus, now: BuildStatus) -> None:
    is_new_attempt = now.number != before.number or before.stage == "building"
    if now.stage != "building":
        report(each for each in now.diagnostics if is_new_attempt or each not in before.diagnostics)
    if now.stage == "failed" and (is_new_attempt or before.stage != "failed"):
        playing = now.playing if now.playing and now.playing.number != now.number else None
        _say(f"build {now.number}: failed" + (f"; build {playing.number} plays on" if playing else ""))
    if now.playing and now.playing != before.playing:
        _say(_describe(now.playing, before.playing))


def _describe(build: Build, previous: Build | None) -> str:
    line = f"build {build.number}: {build.tier}, {build.times.total:.0f} ms"
    is_promotion = previous and (previous.number, previous.carried) == (build.number, build.carried)
    return line if is_promotion else f"{line}, {build.carried.summary()}"


def _say(line: str) -> None:
    print(printable(line), file=sys.stderr, flush=True)
