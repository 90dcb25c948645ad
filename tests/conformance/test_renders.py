"""The reference's example patches, against what the reference renders from them."""

import csv
import json

import numpy as np
import pytest
import soundfile

from tests.command import cmaj_tui
from tests.needs import CORPUS, need_reference

RENDERS = CORPUS / "renders"
INDEX = RENDERS / "index.tsv"
ROWS = list(csv.DictReader(INDEX.read_text().splitlines(), delimiter="\t")) if INDEX.exists() else []
SAMPLES_DB, LEVEL_DB = -60, 1.5


def decibels(ratio):
    return 20 * np.log10(max(ratio, 1e-30))


def assert_same_events(actual, expected):
    assert [(e["endpoint"], e["frameOffset"]) for e in actual] == [
        (e["endpoint"], e["frameOffset"]) for e in expected
    ]
    for got, wanted in zip(actual, expected, strict=True):
        is_float = isinstance(wanted["event"], float)
        assert got["event"] == (pytest.approx(wanted["event"], rel=1e-3) if is_float else wanted["event"])


@pytest.mark.parametrize("tier", ["quick", "optimised"])
@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["name"])
def test_the_patch_sounds_as_in_the_reference(row, tier, tmp_path):
    code, _, errors = cmaj_tui(
        *["render", need_reference() / row["patch"], "--tier", tier, "--channels", row["channels"]],
        *["--rate=48000", "--blockSize=512", "--length=24000", "--sessionID=1"],
        *["--input", RENDERS / "stimulus/in.wav", "--midi", RENDERS / "stimulus/midi.json"],
        *["--output", tmp_path / "out.wav", "--events", tmp_path / "events.json"],
    )
    assert code == 0, errors
    events = RENDERS / f"{row['name']}.events.json"
    if events.exists():
        assert_same_events(json.loads((tmp_path / "events.json").read_text()), json.loads(events.read_text()))
    if row["compare"] == "none":
        return
    actual, expected = (
        soundfile.read(path)[0] for path in (tmp_path / "out.wav", RENDERS / f"{row['name']}.wav")
    )
    assert actual.shape == expected.shape
    if row["compare"] == "samples":
        assert decibels(np.abs(actual - expected).max() / np.abs(expected).max()) <= SAMPLES_DB
    else:
        assert abs(decibels(np.linalg.norm(actual) / np.linalg.norm(expected))) <= LEVEL_DB


def test_the_references_own_patch_tests_pass_but_for_its_binary_module():
    tests = need_reference() / "tests/integration_tests/patches/patches.cmajtest"
    _, out, _ = cmaj_tui("test", tests)
    assert out.endswith("32 passed, 1 failed, 2 skipped\n") and "b.cmajor.bin is a binary module" in out, out
