"""Every command, given text that a terminal would act on, or JSON nested without end."""

import json
import re
import subprocess
import sys

import pytest

from tests.command import cmaj_tui
from tests.lang.hemiola.plugins import document

# Set the title, clear the screen (with both kinds of introducer), ring the bell, and overwrite the line.
ESCAPES = "mark\x1b]0;title\x07\x1b[2J\x9b2J\r"
IN_CMAJOR = json.dumps(ESCAPES)
SOURCE = f"""processor P [[ main ]]
{{
    input value float level [[ name: {IN_CMAJOR}, text: "a|{IN_CMAJOR[1:]} ]];
    output stream float out;
    void main() {{ console <- {IN_CMAJOR}; loop {{ out <- level; advance(); }} }}
}}"""
MANIFEST = {"CmajorVersion": 1, "ID": "a.b.c", "version": "1", "name": ESCAPES, "source": "p.cmajor"}
BASE_NOTE = {"frequency": "440", "startTime": "0", "tempo": "60", "beatsPerMeasure": "4"}
NOTE = {"id": 1, "frequency": "440", "startTime": "0", "duration": "1/10", "instrument": ESCAPES}
FILES = {
    "p.cmajor": SOURCE,
    "p.cmajorpatch": json.dumps(MANIFEST | {"worker": "worker.js"}),
    "worker.js": f"export default () => {{ console.log({IN_CMAJOR}); throw {IN_CMAJOR}; }}",
    "lost.cmajorpatch": json.dumps(MANIFEST | {"source": ESCAPES}),
    "bad.cmajor": f"namespace n {{ static_assert (false, {IN_CMAJOR}); }} /* {ESCAPES} */ {SOURCE}",
    "a.cmajtest": f'## testConsole ("other")\n{SOURCE.replace("stream float", "event float")}\n## {ESCAPES}',
    "module.json": json.dumps({"baseNote": BASE_NOTE, "notes": [NOTE]}),
    "bad-module.json": json.dumps({"baseNote": BASE_NOTE, "notes": [NOTE | {"frequency": ESCAPES}]}),
    "plugin.json": json.dumps(document({"id": "a", "cc": 1}, presets=[{"name": ESCAPES, "values": {}}])),
    "bad-plugin.json": json.dumps(document(**{ESCAPES: 1})),
}


def assert_only_text(output):
    assert "mark" in output and not re.search(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", output), output


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / ESCAPES
    folder.mkdir()
    for name, text in FILES.items():
        (folder / name).write_text(text, "utf-8")
    return folder


@pytest.mark.parametrize(
    "command",
    [
        "check @",
        "check @/missing",
        "check @ --@",
        "render @/p.cmajorpatch --output=@/a.wav --length=600 --tier=quick",
        "render @/p.cmajor --output=@/a.wav --set level=other --tier=quick",
        "render @/p.cmajor --output=@/a.wav --set @ --tier=quick",
        "render @/p.cmajor --output=@/a.wav --input=@/p.cmajor --tier=quick",
        "test @ --verbose --singleThread",
        "rmt eval @/module.json",
        "rmt eval @/bad-module.json",
        "rmt eval @/module.json @",
        "rmt midi @/module.json --output=@/missing/a.mid",
        "device send @/plugin.json --preset=other --dry-run",
        "device send @/bad-plugin.json a=1 --dry-run",
        "generate @/lost.cmajorpatch --target=c --output=@/out",
        "create @/new",
    ],
)
def test_no_escape_reaches_the_terminal(folder, command):
    outcome = cmaj_tui(*(word.replace("@", str(folder)) for word in command.split()))
    assert_only_text(outcome.out + outcome.err)


def test_nor_from_a_patch_that_is_playing(folder, monkeypatch):
    monkeypatch.setenv("CMAJ_MIDI", "none")
    command = [sys.executable, "-m", "cmaj.tui.cli", "play", folder / "p.cmajorpatch", "--audio=none"]
    log = ""
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as player:
        while log.count("title") < 3 and (data := player.stdout.read1()):  # the console, and the worker twice
            log += data.decode()
        player.terminate()
        log += player.stdout.read().decode()
    assert_only_text(log)


@pytest.mark.parametrize("opener", ["[", '{"a":'])
@pytest.mark.parametrize(
    "command",
    [
        "check deep.json",
        "rmt eval deep.json",
        "device send deep.json a=1 --dry-run",
        "render p.cmajor --output=a.wav --tier=quick --midi=deep.json",
    ],
)
def test_deep_json_is_refused(folder, monkeypatch, command, opener):
    monkeypatch.chdir(folder)
    (folder / "deep.json").write_text(opener * 200_000)
    outcome = cmaj_tui(*command.split())
    assert outcome.code == 1 and "nested more than 100 deep" in outcome.err
