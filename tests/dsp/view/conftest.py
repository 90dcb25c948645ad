import pytest

from tests.chromium import Chromium


@pytest.fixture(scope="module")
def browser():
    with Chromium() as browser:
        yield browser
