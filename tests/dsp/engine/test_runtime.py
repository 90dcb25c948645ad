import pytest

from cmaj.dsp.build.library import address_of
from cmaj.dsp.engine import runtime


@pytest.mark.parametrize("size", [1, 4097, 300_000, 5_000_001, 40_000_000])
def test_state_is_zeroed_aligned_and_exactly_as_large_as_asked(size):
    ffi, state = runtime.declarations(), runtime.allocate_state(size)
    assert len(state) == size
    assert address_of(ffi, state) % 64 == 0
    assert ffi.buffer(state)[:] == bytes(size)
