import math
import os
import subprocess
import sys
import threading
import time

import pytest

from cmaj.dsp.build import cache, headers, toolchain
from cmaj.dsp.build.library import Library, interface
from cmaj.dsp.failure import Failure
from tests.needs import need_program

SINE = """#include "program.h"
double sin (double);
void cmaj_get_value (const void* state, int endpoint, void* data) { *(double*) data = sin (endpoint); }
"""


@pytest.fixture
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "caché folder"))


def sine_of(path, number):
    ffi = interface("program.h")
    library, result = Library(ffi, path), ffi.new("double*")
    library.functions.cmaj_get_value(ffi.NULL, number, result)
    library.close()
    return result[0]


@pytest.mark.parametrize("tier", ["quick", "optimised"])
def test_built_code_runs_and_is_built_only_once(tier, own_cache):
    need_program("gcc")
    tools = toolchain.for_tier(tier)
    assert tools.cached(SINE) is None
    path = tools.build(SINE)
    first = path.stat().st_ino
    assert sine_of(path, 2) == math.sin(2)
    assert tools.build(SINE).stat().st_ino == first
    assert tools.cached(SINE + " ") is None and tools.cached(SINE, ["-DX"]) is None


def test_the_headers_that_c_includes_are_part_of_its_key():
    assert list(headers.included_by(SINE)) == [(headers.FOLDER / "program.h").resolve()]


def test_tinycc_stands_in_when_there_is_no_system_compiler(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("CC", raising=False)
    monkeypatch.setitem(sys.modules, "ziglang", None)
    assert toolchain.optimising() is None
    assert sine_of(toolchain.best().build(SINE), 1) == math.sin(1)
    with pytest.raises(Failure, match="no working gcc or clang"):
        toolchain.for_tier("optimised")


def test_a_broken_compiler_is_passed_over(monkeypatch):
    need_program("gcc")
    monkeypatch.setenv("CC", need_program("false"))
    assert toolchain.optimising().name == "gcc"


def test_quick_builds_ask_for_no_executable_stack():
    listing = subprocess.check_output(
        [need_program("readelf"), "-lW", toolchain.quick().build(SINE)], text=True
    )
    (entry,) = (line for line in listing.splitlines() if "GNU_STACK" in line)
    assert " RW " in entry


def test_bad_c_is_reported_and_leaves_nothing_behind(own_cache):
    with pytest.raises(Failure, match=r"TinyCC failed: program\.c:1"):
        toolchain.quick().build("int broken (")
    assert list(cache.folder().iterdir()) == []


def test_cancelling_ends_the_compiler(own_cache):
    endless = toolchain.Toolchain("slow", "optimised", ("sh", "-c", "sleep 1000"), (), ())
    cancel = threading.Event()
    threading.Timer(0.05, cancel.set).start()
    with pytest.raises(toolchain.Cancelled):
        endless.build(SINE, cancel)
    assert list(cache.folder().iterdir()) == []


def test_a_damaged_cache_entry_is_built_again(own_cache):
    path = toolchain.quick().build(SINE)
    path.write_bytes(b"damaged")
    with pytest.raises(Failure, match="cannot load"):
        sine_of(path, 1)
    assert sine_of(toolchain.quick().build(SINE), 1) == math.sin(1)


def test_the_least_recently_used_files_go_first(own_cache):
    for age, name in enumerate(["recent", "old", "oldest but used"], 1):
        with cache.making(name) as file:
            file.write_bytes(bytes(100))
        os.utime(cache.folder() / name, (0, time.time() - 1000 * age))
    cache.find("oldest but used")
    cache.trim(200)
    assert sorted(path.name for path in cache.folder().iterdir()) == ["oldest but used", "recent"]
