"""The audio thread's rules. Each check is also run on a planted fault, to show that it can fail."""

import platform
import subprocess
from pathlib import Path

import pytest

from cmaj.dsp.build import headers, toolchain
from cmaj.dsp.engine import runtime
from tests.dsp.swap.desk import load
from tests.needs import ROOT, need_program

# All that code on the audio thread may call. None of these allocates, locks or waits.
HARMLESS = {"memcpy", "memmove", "memset", "memcmp", "clock_gettime", "pthread_self", "__stack_chk_fail"}
# The runtime's own clock uses these between blocks. stress.c watches for them inside the callback.
BLOCKING = {"nanosleep", "poll", "write"}
CLEAN = "0 breaks, 0 forbidden calls\n"


def symbols(library, option):
    listing = subprocess.run(
        [need_program("nm"), "-D", option, library], capture_output=True, text=True, check=True
    )
    rows = (line.split() for line in listing.stdout.splitlines())
    return {row[-1].partition("@")[0] for row in rows if row[-2] != "w"}


def imports(library):
    return symbols(library, "--undefined-only")


def stress(folder, *flags):
    wraps = ",".join(f"--wrap={name}" for name in ("malloc", "calloc", "free", *BLOCKING))
    command = [
        need_program("gcc"),
        "-O1",
        "-g",
        "-w",
        "-pthread",
        f"-I{headers.FOLDER}",
        f"-Wl,{wraps}",
        *flags,
    ]
    subprocess.run([*command, Path(__file__).with_name("stress.c"), "-o", folder / "stress"], check=True)
    # ThreadSanitizer cannot start in the widest address randomisation of recent kernels.
    plain = [need_program("setarch"), platform.machine(), "-R"]
    prefix = plain if subprocess.run([*plain, "true"], capture_output=True).returncode == 0 else []
    return lambda *fault: subprocess.run([*prefix, folder / "stress", *fault], capture_output=True, text=True)


def test_the_callback_makes_no_allocation_lock_or_blocking_call(tmp_path):
    assert imports(toolchain.best().build(runtime.SOURCE)) - HARMLESS == BLOCKING
    run = stress(tmp_path)
    assert run().stdout == CLEAN
    assert run("allocate").stdout.startswith("0 breaks")
    assert run("allocate").stdout != CLEAN


@pytest.mark.parametrize("tier", ["quick", "optimised"])
def test_a_compiled_patch_calls_nothing_but_maths(tier):
    libm = subprocess.run([need_program("gcc"), "-print-file-name=libm.so.6"], capture_output=True, text=True)
    allowed = HARMLESS | symbols(libm.stdout.strip(), "--defined-only")
    _, program = load(ROOT / "examples" / "patches" / "pluck", tier)
    assert imports(program.library.path) <= allowed
    planted = toolchain.for_tier(tier).build(
        "void* malloc (unsigned long); void* f (void) { return malloc (1); }"
    )
    assert imports(planted) - allowed == {"malloc"}


def test_the_queues_and_the_swap_are_clean_under_thread_sanitizer(tmp_path):
    run = stress(tmp_path, "-fsanitize=thread")
    clean = run()
    assert (clean.stdout, clean.stderr, clean.returncode) == (CLEAN, "", 0)
    assert "data race" in run("race").stderr
