"""Builds a program as WebAssembly with no C library. Its maths comes from JavaScript."""

from __future__ import annotations

import importlib.util
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from ...lang.cmajor.settings import Settings
from ...lang.diagnostics import Diagnostic
from ..build.toolchain import OPTIMISING_FLAGS
from ..failure import Failure
from .subject import Subject, template

_ADVICE = (
    "install the extra with `pip install 'cmaj-tui[wasm]'`, or clang and lld with your system's packages"
)
_STACK_BYTES = Settings().max_stack_size + 1024 * 1024
_FLAGS = (
    *("-std=gnu11", "-w", "-g0", "-nostdlib", "-mbulk-memory", "-msimd128", "-mnontrapping-fptoint"),
    *("-Wl,--no-entry", "-Wl,--strip-all", f"-Wl,-z,stack-size={_STACK_BYTES}"),
)


def compilers() -> list[list[str]]:
    """Those on this machine that may build WebAssembly, the quicker first."""
    found = [[path, "--target=wasm32", "-Wl,--import-undefined"]] if (path := shutil.which("clang")) else []
    if importlib.util.find_spec("ziglang"):
        zig = [sys.executable, "-m", "ziglang", "cc"]
        found.append([*zig, "--target=wasm32-freestanding", "-fno-sanitize=all", "-Wl,--import-symbols"])
    return found


def build(subject: Subject) -> bytes:
    complaint = "there is no compiler for WebAssembly"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        text = f"#define CMAJ_API static\n{subject.program}\n{template('wasm.c')}"
        (folder / "patch.c").write_text(text, encoding="utf-8")
        for compiler in compilers():
            command = [*compiler, *OPTIMISING_FLAGS, *_FLAGS, "patch.c", "-o", "patch.wasm"]
            result = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
            if result.returncode == 0:
                return (folder / "patch.wasm").read_bytes()
            complaint = f"cannot build WebAssembly: {result.stderr.strip()[:400]}"
    raise Failure(Diagnostic("error", complaint, hint=_ADVICE))
