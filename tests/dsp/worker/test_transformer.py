import shutil
from pathlib import Path

import pytest

from cmaj.dsp.failure import Failure
from cmaj.dsp.worker.transformer import transform
from cmaj.lang.cmajor.source import Source


@pytest.fixture
def script(tmp_path):
    (tmp_path / "words.js").write_text("export default { HALF: '0.5f' };")
    return Path(shutil.copy(Path(__file__).with_name("shouting.js"), tmp_path))


def test_each_source_goes_through_it_in_turn(script, tmp_path):
    sources = [Source(str(tmp_path / "a.cmajor"), "HALF"), Source(str(tmp_path / "sub/b.dsp"), "é")]
    used = set()
    results = transform(sources, script, tmp_path, used)
    assert [(each.name, each.text) for each in results] == [
        (sources[0].name, "// a.cmajor\n0.5f"),
        (sources[1].name, "// sub/b.dsp\né"),
    ]
    assert used == {script, tmp_path / "words.js"}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("\n  REFUSE", "a.dsp:2:3: error: no, thanks"),
        ("THROW", "shouting.js:7:.*the source transformer failed: Error: dropped it"),
        ("IGNORE", "the source transformer failed: it did not answer for 'a.dsp'"),
    ],
)
def test_its_refusals_and_faults_are_build_errors(script, tmp_path, text, expected):
    with pytest.raises(Failure, match=expected):
        transform([Source(str(tmp_path / "a.dsp"), text)], script, tmp_path)


def test_a_missing_import_is_watched_for(script, tmp_path):
    (tmp_path / "words.js").unlink()
    used = set()
    with pytest.raises(Failure, match=r"cannot import '\./words\.js'"):
        transform([], script, tmp_path, used)
    assert tmp_path / "words.js" in used


def test_one_that_is_never_ready_is_not_waited_for(script, tmp_path):
    script.write_text("setInterval(() => {}, 1000);")
    with pytest.raises(Failure, match="it did not say that it was ready"):
        transform([], script, tmp_path)
