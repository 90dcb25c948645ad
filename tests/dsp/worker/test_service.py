"""Workers beside real patches: in a session, and under `render`."""

from pathlib import Path

import pytest
import soundfile

from cmaj.dsp.api import Patch
from cmaj.dsp.session.protocol import (
    PatchMessage,
    Printed,
    Restart,
    SendMidi,
)
from tests.command import cmaj_tui
from tests.dsp.session.playing import playing
from tests.dsp.view.serving import copy_panel, expect
from tests.needs import need_reference


def with_worker(folder, body, imports=""):
    manifest = copy_panel(folder, worker="worker.js")
    manifest.with_name("worker.js").write_text(f"{imports}\nexport default (patch) => {{\n{body}\n}}")
    return manifest


def test_a_live_worker_hears_the_patch_and_keeps_time(tmp_path):
    body = """patch.addEndpointListener("played", (note) =>
            setTimeout(() => patch.sendEventOrValue("level", note), 20));
        patch.addEndpointListener("out", ({ max }) => max[0] == 0.25 && console.log("it is louder"));
        patch.sendEventOrValue("level", 1);"""
    with playing(with_worker(tmp_path, body)) as session:
        expect(session, "level", 1)
        session.send(SendMidi(bytes([0x90, 50, 100])))
        expect(session, "level", 50)
        session.until(lambda: any("it is louder\n" in each.console for each in session.all(Printed)))


def test_it_starts_again_after_a_build_or_a_restart_but_not_a_reset_or_a_promotion(tmp_path):
    body = """patch.requestFullStoredState(({ values }) => {
            const starts = (values.starts ?? 0) + 1;
            patch.sendStoredStateValue("starts", starts);
            patch.sendEventOrValue("level", base + starts);
        });
        patch.addEndpointListener("midiIn", () => {
            patch.resetToInitialState();
            setTimeout(() => patch.sendEventOrValue("level", 99), 1000);
        });"""
    manifest = with_worker(tmp_path, body, "import base from './base.js';")
    manifest.with_name("base.js").write_text("export default 0;")
    with playing(manifest) as session:
        expect(session, "level", 1)
        session.optimised()
        session.send(Restart())
        expect(session, "level", 2)
        session.send(SendMidi(bytes([0x90, 50, 100])))
        expect(session, "level", 99)
        manifest.with_name("base.js").write_text("export default 50;")
        expect(session, "level", 53)


def test_faulty_workers_are_reported_while_the_sound_goes_on_and_can_be_mended(tmp_path):
    manifest = with_worker(tmp_path, "")
    faults = {"null.size": "TypeError", "for (;;);": "endless loop", "new ArrayBuffer(2e9)": "MB of memory"}
    with playing(manifest) as session:
        session.built()
        for body, reason in faults.items():
            session.save(manifest.with_name("worker.js"), f"export default () => {{ {body} }}")
            session.settles_at(0.1)
            [problem] = session.until(lambda: session.status.diagnostics)
            assert reason in problem.message and problem.location.file.endswith("worker.js")
            session.settles_at(0.1)
        session.save(manifest.with_name("worker.js"), "export default (p) => p.sendEventOrValue('level', 50)")
        session.settles_at(0.25)
        assert session.status.diagnostics == ()


def test_under_render_its_timers_follow_the_frames_and_a_fault_leaves_the_sound(tmp_path):
    body = """setTimeout(() => patch.sendEventOrValue("level", 100), 30000);
        setTimeout(() => { throw new Error("late"); }, 31000);"""
    output = tmp_path / "out.wav"
    flags = ["--rate=8000", "--blockSize=4000", "--length=256000", "--tier=quick", "--output", output]
    code, _, errors = cmaj_tui("render", with_worker(tmp_path, body), *flags)
    assert code == 0 and "worker.js:4:" in errors and "worker was stopped: Error: late" in errors
    assert soundfile.read(output)[0][[239999, 240000, -1], 0] == pytest.approx([0.1, 0.5, 0.5])


def test_a_transformer_shapes_what_is_compiled_and_its_imports_are_watched(tmp_path):
    manifest = copy_panel(tmp_path, sourceTransformer="shouting.js")
    source = manifest.with_name("panel.cmajor")
    source.write_text(source.read_text().replace("init: 20", "init: START"))
    manifest.with_name("shouting.js").write_text((Path(__file__).parent / "shouting.js").read_text())
    manifest.with_name("words.js").write_text("export default { START: 30 };")
    with playing(manifest) as session:
        expect(session, "level", 30)
        session.optimised()
        manifest.with_name("words.js").write_text("export default { START: 40 };")
        expect(session, "level", 40)


def test_pro54_changes_preset_on_a_program_change():
    manifest = need_reference() / "examples/patches/Pro54/Pro54.cmajorpatch"
    with Patch(manifest) as patch:
        patch.render(512)
        before = {name: patch[name] for name in patch.parameters}
        patch.send_midi(bytes([0xC0, 5]))
        patch.render(1024)
        changed = {name: patch[name] for name in before if patch[name] != before[name]}
    assert len(changed) > 10

    with playing(manifest) as session:
        question = PatchMessage({"type": "req_state_value", "key": "patchName"})
        session.until(lambda: session.ask(question, PatchMessage).body["message"].get("value") == "CompSync")
        session.send(SendMidi(bytes([0xC0, 5])))
        for name, value in changed.items():
            expect(session, name, value)
