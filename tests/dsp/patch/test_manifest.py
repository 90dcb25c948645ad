import json
import random

import pytest

from cmaj.dsp.failure import Failure
from cmaj.dsp.patch.manifest import View, read_manifest

REQUIRED = {"CmajorVersion": 1, "ID": "org.example.gain", "version": "1", "name": "Gain"}


@pytest.fixture
def load(tmp_path):
    (tmp_path / "src").mkdir()
    for name in ("gain.cmajor", "src/voice.cmajor", "view.js", "worker.js", "kick.wav"):
        (tmp_path / name).touch()

    def load(**keys):
        path = tmp_path / "gain.cmajorpatch"
        path.write_text(json.dumps(REQUIRED | {"source": "gain.cmajor"} | keys, indent=0))
        return read_manifest(path)

    return load


def test_every_file_that_the_patch_names_is_listed(load, tmp_path):
    manifest = load(
        source=["/gain.cmajor", ["./src/../src/voice.cmajor"]],
        externals={"a::b": [{"sample": "kick.wav", "label": "kick"}]},
        view=[{"src": "unbuilt.js"}, {"src": "view.js", "width": 20, "height": 300, "resizable": False}],
        worker="worker.js",
        custom=7,
    )
    assert manifest.sources == (tmp_path / "gain.cmajor", tmp_path / "src/voice.cmajor")
    assert manifest.view == View("view.js", 600, 300, resizable=False)
    names = {
        "gain.cmajorpatch",
        "gain.cmajor",
        "voice.cmajor",
        "kick.wav",
        "unbuilt.js",
        "view.js",
        "worker.js",
    }
    assert {path.name for path in manifest.files} == names
    assert manifest.json["custom"] == 7 and not manifest.warnings


@pytest.mark.parametrize(
    ("written", "warning"),
    [("SRC/Voice.cmajor", "is spelled 'src/voice.cmajor' on disk"), ("src\\voice.cmajor", "has backslashes")],
)
def test_names_from_laxer_systems_load_with_a_warning(load, tmp_path, written, warning):
    manifest = load(source=written)
    assert manifest.sources == (tmp_path / "src/voice.cmajor",)
    assert warning in manifest.warnings[0].message and manifest.warnings[0].location.line == 6


def test_wildcards_list_files(load, tmp_path):
    manifest = load(resources=["/*.js", "*.png"])
    assert manifest.resources == (tmp_path / "view.js", tmp_path / "worker.js")
    assert [warning.message for warning in manifest.warnings] == [
        "there is no file '*.png' in the patch's folder"
    ]


def test_a_name_that_could_mean_two_files_is_an_error(load, tmp_path):
    (tmp_path / "GAIN.cmajor").touch()
    with pytest.raises(Failure, match=r"could mean 'GAIN\.cmajor' or 'gain\.cmajor'"):
        load(source="Gain.cmajor")


def test_all_mistakes_are_reported_at_their_places_and_missing_files_are_watched(load, tmp_path):
    with pytest.raises(Failure) as raised:
        load(CmajorVersion=2, name=5, source="later.cmajor")
    places = [(d.location.line, d.location.column) for d in raised.value.diagnostics]
    assert places == [(2, 18), (5, 9), (6, 11)]
    assert tmp_path / "later.cmajor" in raised.value.files


def test_unsaved_text_stands_in_for_the_file(load):
    path = load().path
    assert read_manifest(path, {path: path.read_text().replace("Gain", "Loud")}).name == "Loud"


def test_bare_sources_need_no_manifest(tmp_path):
    for name in ("b.cmajor", "a.cmajor"):
        (tmp_path / name).touch()
    assert read_manifest(tmp_path / "b.cmajor").name == "b"
    assert [path.name for path in read_manifest(tmp_path).sources] == ["a.cmajor", "b.cmajor"]


def test_any_json_under_any_key_gives_a_manifest_or_located_errors(load):
    rng = random.Random(3)
    keys = [*REQUIRED, "source", "resources", "externals", "view", "worker", "plugin", "isInstrument", "URL"]

    def junk(depth=0):
        if depth < 2 and rng.random() < 0.4:
            items = {rng.choice(["src", "width", "pluginCode"]): junk(depth + 1) for _ in range(2)}
            return rng.choice([items, list(items.values())])
        return rng.choice(
            [None, True, -1, 1e300, "", "..", "\0", "x" * 5000, "view.js", "a\0/../b.wav", "src"]
        )

    loaded = 0
    for _ in range(600):
        try:
            loaded += bool(load(**{rng.choice(keys): junk()}).sources)
        except Failure as failure:
            assert all(diagnostic.location for diagnostic in failure.diagnostics)
    assert 100 < loaded < 600
