from importlib.resources import files
from pathlib import Path

import pytest

from cmaj.lang.cmajor.source import Source
from cmaj.lang.cmajor.syntax.parser import parse

FOLDER = Path(str(files("cmaj.lang.cmajor.std")))
SOURCES = sorted(FOLDER.rglob("*.cmajor"))


def namespace_of(path):
    return path.relative_to(FOLDER).parts[0].removesuffix(".cmajor")


@pytest.mark.parametrize("path", SOURCES, ids=lambda path: str(path.relative_to(FOLDER)))
def test_a_file_holds_only_the_namespace_that_it_is_loaded_for(path):
    text = path.read_text()
    assert not list(parse(Source(path.name, text)).problems)
    opened = [line.split()[1] for line in text.splitlines() if line.startswith("namespace")]
    assert opened == [f"std::{namespace_of(path)}"]


def test_the_docs_list_every_namespace():
    page = (Path(__file__).parents[4] / "docs" / "std.md").read_text()
    names = {namespace_of(path) for path in SOURCES}
    assert len(names) == 18
    assert [name for name in names if f"| `{name}" not in page] == []
