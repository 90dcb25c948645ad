import json

import pytest

from cmaj.dsp.devices.loading import check_plugin, load_plugin
from cmaj.dsp.devices.shelf import Shelf
from cmaj.dsp.failure import Failure
from tests.lang.hemiola.plugins import document


def write(path, **fields):
    path.parent.mkdir(exist_ok=True)
    path.write_text(json.dumps(document(**fields)))
    return path


def test_a_named_plugin_beats_the_patchs_which_beats_the_users(tmp_path):
    shelf = Shelf()
    shelf.folders = [tmp_path / "patch", tmp_path / "config"]
    names = []
    for folder in ("config", "patch", "named"):
        path = write(tmp_path / folder / "a.json", name=folder)
        shelf.named = [path] if folder == "named" else []
        names.append(shelf.scan()[0]["test"].plugin.name)
    assert names == ["config", "patch", "named"]


def test_a_plugin_survives_a_moments_absence(tmp_path):
    shelf = Shelf()
    shelf.folders = [write(tmp_path / "a.json").parent]
    shelf.scan()
    (tmp_path / "a.json").unlink()
    assert [list(shelf.scan()[0]) for _ in range(2)] == [["test"], []]


def test_other_json_is_passed_over_in_silence(tmp_path):
    (tmp_path / "weights.json").write_text("[1, 2")
    (tmp_path / "folder.json").mkdir()
    shelf = Shelf()
    shelf.folders = [tmp_path, tmp_path / "absent"]
    assert shelf.scan() == ({}, [])


def test_a_broken_edit_keeps_the_last_good_plugin_and_is_reported_once(tmp_path):
    shelf = Shelf()
    shelf.named = [write(tmp_path / "a.json")]
    good = shelf.scan()[0]["test"]
    shelf.named[0].write_text("{")
    files, errors = shelf.scan()
    assert (files["test"].plugin, len(errors), shelf.scan()[1]) == (good.plugin, 1, [])
    write(shelf.named[0], name="Mended")
    assert (shelf.scan()[0]["test"].plugin.name, shelf.scan()[0]["test"].problems) == ("Mended", ())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_plugin_loads_however_it_was_saved(tmp_path, encoding):
    text = "// mine\n" + json.dumps(document(name="Flûte"), indent=1, ensure_ascii=False)
    (tmp_path / "é.json").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert load_plugin(tmp_path / "é.json").name == "Flûte"
    assert [problem.severity for problem in check_plugin(tmp_path / "é.json")] == ["warning"]


def test_an_oversized_file_is_refused(tmp_path):
    with pytest.raises(Failure, match="larger than the limit of 4 MB"):
        load_plugin(write(tmp_path / "a.json", _notes="x" * 5_000_000))
