import pytest

from tests.dsp.export.patches import KINDS, trial


@pytest.fixture(params=KINDS)
def each(request, tmp_path):
    return trial(request.param, tmp_path)


@pytest.fixture
def sampler(tmp_path):
    return trial("sampler", tmp_path)
