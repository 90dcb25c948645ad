import pytest

from tests.tui.driving import SIZES
from tests.tui.scene import copy_patch


@pytest.fixture
def source(tmp_path):
    """The source file of a copy of the test patch."""
    return copy_patch(tmp_path / "organ")


@pytest.fixture(params=SIZES, ids=lambda size: "x".join(map(str, size)))
def size(request):
    return request.param


@pytest.fixture(autouse=True)
def in_colour(monkeypatch):
    monkeypatch.delenv("NO_COLOR", raising=False)
