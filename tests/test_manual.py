"""The manual's links lead somewhere, and its code works.

An example that needs its topic's own fixtures is run with that topic's tests.
"""

import importlib
import json
import re
import shlex
import subprocess
from contextlib import closing

import pytest

from cmaj.dsp.api import Patch
from cmaj.dsp.export import webassembly
from cmaj.dsp.offline import Renderer
from cmaj.dsp.patch.building import build_patch
from cmaj.dsp.patch.manifest import read_manifest
from cmaj.tui.cli.main import COMMANDS
from cmaj.tui.cli.terminal import Parser
from tests.command import cmaj_tui
from tests.dsp.export.test_web import opened
from tests.manual import PAGES, blocks, text_of
from tests.needs import ROOT, need, need_program

EXAMPLES = ROOT / "examples" / "patches"


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    prose = re.sub(r"(?s)```.*?```|`[^`]*`", "", page.read_text("utf-8"))
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose):
        name, _, anchor = link.partition("#")
        yield (page.parent / name).resolve() if name else page, anchor


def command_lines():
    lines = (re.findall(r"^(?:    |\$ )?cmaj-tui (.*)", page.read_text("utf-8"), re.M) for page in PAGES)
    return [line.partition(" | ")[0] for found in lines for line in found if "TARGET" not in line]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_resolves(page):
    broken = [(to, at) for to, at in links(page) if not to.exists() or (at and at not in anchors(to))]
    assert broken == []


def test_the_readme_leads_to_every_page():
    assert set(PAGES[1:]) - {to for to, _ in links(PAGES[0])} == set()


def test_every_command_line_is_understood():
    lines = command_lines()
    assert len(lines) > 20
    for line in lines:
        words = shlex.split(line, comments=True)
        name = words.pop(0) if words and words[0] in COMMANDS else "instrument"
        parser = Parser(f"cmaj-tui {line}", allow_abbrev=False)
        importlib.import_module(f"cmaj.tui.cli.{name}").configure(parser)
        parser.parse_args(words)


def test_the_filter_as_a_node_and_as_a_struct_pass_a_steady_level(tmp_path):
    node, struct = blocks("std.md")[0].split("\n\n")
    state, step = struct.splitlines()
    (tmp_path / "filters.cmajor").write_text(f"""
        processor Own {{ input stream float in; output stream float out; {state}
                         void main() {{ loop {{ {step} advance(); }} }} }}
        graph Both [[ main ]] {{ output stream float<2> out; {node} node own = Own;
                                 connection {{ 0.5f -> own.in; float<2> (own.out) -> low.in; }}
                                 connection low.out -> out; }}""")
    with Patch(tmp_path) as patch:
        first, *_, last = patch.render(4800)[:, 0]
    assert first < 0.01 and last == pytest.approx(0.5, abs=1e-4)


def test_the_sample_state_is_one_that_a_patch_gives_back(tmp_path):
    state = json.loads(blocks("patches.md", "json")[-1])
    (tmp_path / "gain.cmajor").write_text(
        'processor P { input value float gain [[ name: "Gain", min: -60, max: 0, init: 0 ]];'
        "output stream float out; void main() { advance(); } }"
    )
    with closing(Renderer(build_patch(read_manifest(tmp_path), 48000, "quick"), 0, 0)) as renderer:
        renderer.host.apply_state(state)
        assert renderer.host.full_state() == state


def test_the_c_program_builds_and_runs(tmp_path):
    assert (
        cmaj_tui("generate", EXAMPLES / "starter", "--target=c", "--output", tmp_path / "starter.c").code == 0
    )
    (tmp_path / "main.c").write_text(*blocks("export.md", "c"))
    flags = re.search(r"Build with `(.*?)`", text_of("export.md"))[1].split()
    subprocess.run([need_program("cc"), "-Werror", "main.c", *flags], cwd=tmp_path, check=True)
    subprocess.run([tmp_path / "a.out"], check=True)


def export_synth(target, output):
    need(webassembly.compilers(), "clang or the ziglang package")
    assert cmaj_tui("generate", EXAMPLES / "polysynth", "--target", target, "--output", output).code == 0
    return output


def test_the_javascript_makes_a_sound(tmp_path):
    export_synth("javascript", tmp_path / "synth.mjs")
    (tmp_path / "main.mjs").write_text(blocks("export.md", "js")[0] + "console.log(Math.max(...outputs[0]));")
    assert float(subprocess.check_output([need_program("node"), "main.mjs"], cwd=tmp_path)) > 0


def test_the_web_audio_connection_opens(browser, tmp_path):
    site = export_synth("webaudio", tmp_path / "site")
    code = blocks("export.md", "js")[1] + "window.node = connection.audioNode;"
    (site / "index.html").write_text(f'<script type="module">{code}</script>')
    with opened(browser, site) as page:
        page.until("window.node instanceof AudioWorkletNode")


def test_the_sample_diagnostic_is_what_check_prints(tmp_path, monkeypatch):
    (shown,) = blocks("language.md")
    monkeypatch.chdir(tmp_path)
    head = "processor Pad\n{\n    output stream float out;\n    float sample;\n    void main()\n    {\n"
    (tmp_path / "pad.cmajor").write_text(head + shown.splitlines()[1][4:] + "\n        advance();\n    }\n}")
    assert cmaj_tui("check", "pad.cmajor").err.replace(f"{tmp_path}/", "") == shown
