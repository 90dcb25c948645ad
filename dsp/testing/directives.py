"""One function for each directive. It returns if the case passes, and raises `CaseFailed` if not."""

from __future__ import annotations

import json
import re
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from string import Template

from ...lang.cmajor.compiler import Compiler
from ...lang.cmajor.ir.types import BOOL, Array
from ...lang.cmajor.source import Source
from ...lang.cmajor.syntax import tree
from ...lang.cmajor.syntax.parser import parse
from ...lang.diagnostics import Diagnostic
from ..build.library import Library, interface
from ..failure import Failure
from ..patch import endpoints, wire
from ..patch.console import compact_json, tested_text
from ..patch.manifest import read_manifest
from ..patch.performer import Performer
from .expectation import as_expectation, disagreement
from .header import BadHeader, Header, parse_header
from .options import read_arguments
from .performance import performance_test
from .plan import CaseFailed, Plan, Result
from .script import run_script
from .testfile import Case
from .trial import Built, Trial

_PROCESSOR_FRAMES = 100
_CONSOLE_BLOCKS, _CONSOLE_BLOCK_SIZE = 16, 64


def run_case(case: Case, plan: Plan, compiler: Compiler, announce: Callable[[str], None]) -> Result:
    started = time.perf_counter()
    try:
        header = parse_header(case.call)
        if not header.applies:
            return Result(case, "skipped", "it is meant for another engine")
        if header.directive not in _DIRECTIVES:
            raise CaseFailed(f"'{header.directive}' is not one of the directives: {', '.join(_DIRECTIVES)}")
        trial = Trial(case, read_arguments(header.arguments), plan, compiler, announce)
        _DIRECTIVES[header.directive](trial)
        call = "" if trial.new_expectation is None else _call(case, header, trial.new_expectation)
        result = Result(case, "passed", "\n".join(dict.fromkeys(trial.notes)), new_call=call)
    except BadHeader as error:
        result = Result(case, "failed", f"cannot read the header: {error}")
    except (CaseFailed, Failure) as failure:
        result = Result(case, "failed", str(failure))
    return replace(result, seconds=time.perf_counter() - started)


def _test_function(trial: Trial) -> None:
    code = _in_namespace(trial.case.body)
    names = _test_function_names(code)
    calls = " ".join(f"result <- (tests::{name}() ? 1 : 0); advance();" for name in names)
    runner = Template(_added_code("function_runner.cmajor")).substitute(calls=calls)
    program = trial.program(trial.check(code + runner), allow_warnings=True)
    if not names:
        raise CaseFailed("there is no function that takes nothing and returns bool")

    def run(performer: Performer) -> None:
        failed = [f"{name}()" for name in names if not any(performer.process(1).streams[0])]
        if failed:
            raise CaseFailed(f"{', '.join(failed)} returned false")

    trial.perform(program, run)


def _test_processor(trial: Trial) -> None:
    should_succeed = trial.arguments.plain[:1] != (False,)

    def run(performer: Performer) -> None:
        complaint = _complaint_about(_first_output(performer))
        if should_succeed and complaint:
            raise CaseFailed(complaint)
        if not should_succeed and not complaint:
            raise CaseFailed("the processor reported success, but was expected to fail")

    trial.perform(trial.program(trial.check()), run)


def _test_compile(trial: Trial) -> None:
    program = trial.program(trial.check(interface_only=not trial.options.test_link))
    if trial.options.test_link:
        trial.on_each_tier(program, _load)


def _test_console(trial: Trial) -> None:
    expected = trial.arguments.text()

    def run(performer: Performer) -> None:
        consoles = endpoints.with_purpose(performer.description, endpoints.Purpose.CONSOLE)
        if not consoles:
            raise CaseFailed("the program never writes to the console")
        events = [e for _ in range(_CONSOLE_BLOCKS) for e in performer.process(_CONSOLE_BLOCK_SIZE).events]
        text = "".join(tested_text(event.type, event.value) for event in events if event.endpoint in consoles)
        if not expected:
            trial.new_expectation = text
        elif text != expected:
            raise CaseFailed(f"the console differs\nexpected: {expected!r}\n     got: {text!r}")

    trial.perform(trial.program(trial.check()), run)


def _expect_error(trial: Trial) -> None:
    code = trial.case.body
    if not trial.options.do_not_wrap_in_test_namespace:
        code = _in_namespace(code) + _added_code("idle_processor.cmajor")
    diagnostics = trial.check(code).diagnostics
    _compare_diagnostics(trial, trial.arguments.text(), diagnostics)
    if not trial.arguments.text():
        trial.new_expectation = as_expectation(diagnostics)


def _test_patch(trial: Trial) -> None:
    expected = trial.arguments.text(1)
    try:
        manifest = read_manifest(trial.case.path.parent / trial.arguments.text())
        checked = trial.check_patch(manifest)
    except Failure as failure:
        if not expected:
            raise
        _compare_diagnostics(trial, expected, failure.diagnostics)
        return
    if expected:
        # Such a case asks what a strict host would say, and what we forgive in a manifest it refuses.
        refusals = tuple(replace(warning, severity="error") for warning in manifest.warnings)
        _compare_diagnostics(trial, expected, refusals + checked.diagnostics)
    else:
        trial.perform(trial.program(checked, allow_warnings=True), lambda _: None)


def _test_input_endpoints(trial: Trial) -> None:
    program = trial.program(trial.check(interface_only=True))
    details = endpoints.details(trial.compiler.generate(program, "quick").description)
    expected, text = trial.arguments.text(), compact_json(details["inputs"])
    if text != expected:
        raise CaseFailed(f"the endpoint details differ\nexpected: {expected}\n     got: {text}")


_DIRECTIVES: dict[str, Callable[[Trial], None]] = {
    "testFunction": _test_function,
    "testProcessor": _test_processor,
    "testCompile": _test_compile,
    "testConsole": _test_console,
    "expectError": _expect_error,
    "testPatch": _test_patch,
    "testInputEndpoints": _test_input_endpoints,
    "performanceTest": performance_test,
    "runScript": run_script,
}


def _in_namespace(body: str) -> str:
    """Adds no line before the body, whose line numbers the expectations use."""
    return f"namespace tests {{ {body} }}\n"


def _added_code(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


def _test_function_names(code: str) -> list[str]:
    return [
        member.name
        for module in parse(Source("", code)).members  # a body may close the namespace and open it again
        if isinstance(module, tree.Module) and module.header.name == "tests"
        for member in module.members
        if isinstance(member, tree.Function)
        and not member.parameters
        and isinstance(member.result, tree.TypeKeyword)
        and member.result.type is BOOL
    ]


def _first_output(performer: Performer) -> list[object]:
    number, endpoint = next(
        pair for pair in enumerate(performer.description.endpoints) if not pair[1].is_input
    )
    block = performer.process(_PROCESSOR_FRAMES)
    if endpoint.kind == "event":
        return [event.value for event in block.events if event.endpoint == number]
    if endpoint.kind == "value":
        raise CaseFailed(f"the first output, '{endpoint.name}', must be a stream or an event")
    frames = wire.decode(Array(endpoint.types[0], _PROCESSOR_FRAMES), block.streams[number], {})
    assert isinstance(frames, tuple)
    return list(frames)


def _complaint_about(results: list[object]) -> str:
    """Positive is a pass, zero a failure, and negative the end."""
    for position, result in enumerate(results):
        number = result[0] if isinstance(result, tuple) and len(result) == 1 else result
        if not isinstance(number, int | float):
            raise CaseFailed(f"the first output must carry numbers, but gave {result!r}")
        if number < 0:
            return "" if position else "the processor ended without reporting a result"
        if not number > 0:
            return f"result {position + 1} of the first output is {number}"
    return "" if results else "the processor reported no result"


def _load(built: Built) -> None:
    Library(interface("program.h"), built.library).close()


def _compare_diagnostics(trial: Trial, expected: str, diagnostics: tuple[Diagnostic, ...]) -> None:
    if cause := disagreement(expected, diagnostics):
        raise CaseFailed(f"{cause}\nexpected: {expected}\n{trial.explained(diagnostics)}".rstrip())


def _call(case: Case, header: Header, expectation: str) -> str:
    guard = re.split(rf"\b{header.directive}\b", case.call, maxsplit=1)[0]
    arguments = [expectation, *(argument for argument in header.arguments if isinstance(argument, dict))]
    return f"{guard}{header.directive} ({', '.join(map(json.dumps, arguments))})"
