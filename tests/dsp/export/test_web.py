import contextlib
import json
import subprocess
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest

from cmaj.dsp.export import webassembly
from cmaj.tui.cli.main import main
from tests.dsp.export.patches import FRAMES, HERE, MIDI, NAME
from tests.needs import need, need_program

pytestmark = pytest.mark.xdist_group("exported pages")

VIEW = """import label from "./parts/label.js";
export default (connection) => {
    const button = Object.assign(document.createElement("button"), { id: "louder", textContent: label });
    button.onclick = () => connection.sendEventOrValue("level", 1.5);
    return button;
};"""
WORKER = """export default async (connection) =>
    connection.sendStoredStateValue("greeting", await (await connection.readResource("hello.txt")).text());"""


@pytest.fixture
def wasm():
    need(webassembly.compilers(), "clang or the ziglang package")


@contextlib.contextmanager
def opened(browser, folder):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            with browser.open(f"http://127.0.0.1:{server.server_port}/") as page:
                yield page
        finally:
            server.shutdown()


def test_the_module_sounds_like_render_under_node(wasm, each, tmp_path):
    module = each.generate("javascript", tmp_path / "export.mjs")
    assert "</script>" not in module.read_text()
    command = [need_program("node"), HERE / "player.mjs", module, json.dumps(MIDI)]
    result = subprocess.run(command, input=each.signal.T.tobytes(), capture_output=True)
    assert result.returncode == 0, result.stderr.decode()
    each.assert_matches(np.frombuffer(result.stdout, np.float32).reshape(2, FRAMES).T)
    told = json.loads(result.stderr)
    assert told["name"] == NAME
    if "Sampler" in (each.path.parent / "main.cmajor").read_text():
        assert told["events"][0] == ["midiOut", {"_type": "Message", "message": 0x903C64}, 0]


def test_the_worklet_sounds_like_render(wasm, each, browser, tmp_path):
    with opened(browser, each.generate("webaudio", tmp_path / "site")) as page:
        page.until("document.title.startsWith('Directory')")
        script = (HERE / "offline.js").read_text()
        each.assert_matches(
            np.array(page.eval(f"({script})({each.signal.T.tolist()}, {json.dumps(MIDI)})")).T
        )


def hears_peak(page, peak):
    page.eval("patchConnection.addEndpointListener('out', ({ max }) => (window.peak = max[0]), 8192)")
    page.until(f"Math.abs(window.peak - {peak}) < 0.01")


def test_the_page_plays_and_a_generic_control_changes_the_sound(wasm, sampler, browser, tmp_path):
    with opened(browser, sampler.generate("webaudio-html", tmp_path / "site")) as page:
        page.until("window.patchConnection")
        assert page.eval("document.title") == NAME
        hears_peak(page, 0.5 * 0.5 * 0.75)
        page.drag("[role=slider]", up=600)
        hears_peak(page, 0.5 * 0.5 * 2)
        assert not page.errors()


def test_the_page_has_the_patchs_view_and_worker_and_nothing_else_of_its_folder(
    wasm, sampler, browser, tmp_path
):
    folder = sampler.path.parent
    (folder / "parts").mkdir()
    texts = {
        "view.js": VIEW,
        "parts/label.js": "export default 'Louder';",
        "worker.js": WORKER,
        "hello.txt": "hi",
    }
    for name, text in {**texts, "diary.txt": "private"}.items():
        (folder / name).write_text(text)
    extra = '"view": {"src": "view.js"}, "worker": "worker.js", "source"'
    sampler.path.write_text(sampler.path.read_text().replace('"source"', extra))
    site = sampler.generate("webaudio-html", tmp_path / "site")
    assert not {"diary.txt", "main.cmajor", "noise.wav"} & {path.name for path in site.iterdir()}
    assert str(tmp_path) not in (site / "cmaj-patch.js").read_text()
    with opened(browser, site) as page:
        page.drag("#louder")
        hears_peak(page, 0.5 * 0.5 * 1.5)
        state = page.eval("new Promise((done) => patchConnection.requestFullStoredState(done))")
        assert state == {"parameters": [{"name": "level", "value": 1.5}], "values": {"greeting": "hi"}}


def test_with_no_compiler_it_says_how_to_get_one(sampler, monkeypatch, capsys):
    monkeypatch.setattr(webassembly, "compilers", list)
    assert main(["generate", str(sampler.path), "--target=javascript"]) == 1
    assert "cmaj-tui[wasm]" in capsys.readouterr().err
