import itertools

import pytest

from tests.dsp.swap.desk import Desk


@pytest.fixture
def desk(tmp_path):
    """Makes a `Desk` that plays the given source."""
    numbers = itertools.count()
    return lambda source, **options: Desk(tmp_path / f"patch{next(numbers)}.cmajor", source, **options)
