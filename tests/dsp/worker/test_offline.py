"""Workers against a host that records what it is sent, so that no compiler is involved."""

import json
import os
import struct

import msgspec
import numpy as np
import pytest
import soundfile

from cmaj.dsp.patch import mailbox
from cmaj.dsp.patch.connection import PatchHost
from cmaj.dsp.patch.manifest import read_manifest
from cmaj.dsp.worker import limits
from cmaj.dsp.worker.offline import OfflineWorker
from cmaj.lang.cmajor.ir.types import FLOAT32, INT32, Array
from tests.dsp.patch.described import MIDI, description, endpoint

PATCH = description(
    endpoint("gain", kind="value", name="Gain", max=10),
    endpoint("midiIn", MIDI),
    endpoint("table", Array(FLOAT32, 3)),
    endpoint("count", INT32, is_input=False),
)


class Rig:
    def __init__(self, folder, capsys):
        self.folder, self._capsys = folder, capsys
        self.inputs = []
        self.send = self.inputs.append
        self.host = PatchHost(self)
        self.worker = None
        folder.mkdir()

    def write(self, name, text):
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_text(text)

    def start(self, body, imports="", seed=1):
        """`body` is that of the default function, and is on line 3 of js/worker.js."""
        return self.start_module(f"{imports}\nexport default async function (patch) {{\n{body}\n}}", seed)

    def start_module(self, text, seed=1):
        self.write("js/worker.js", text)
        self.write("main.cmajor", "")
        fields = {"CmajorVersion": 1, "ID": "test.worker", "version": "1", "name": "Worked"}
        self.write("p.cmajorpatch", json.dumps(fields | {"source": "main.cmajor", "worker": "js/worker.js"}))
        self.close()
        self.host.adopt(read_manifest(self.folder / "p.cmajorpatch"), PATCH, 48000)
        self.worker = OfflineWorker(self.host, seed)
        return self.run_until(0)

    def run_until(self, seconds):
        """Returns what was printed."""
        self.worker.run_until(seconds)
        return self._capsys.readouterr().err

    def close(self):
        if self.worker:
            self.worker.close()


@pytest.fixture
def rig(tmp_path, capsys):
    rig = Rig(tmp_path / "pätch", capsys)
    yield rig
    rig.close()


def test_a_worker_talks_to_its_patch_before_the_first_block(rig):
    printed = rig.start("""
        console.log(patch.manifest.name, await patch.getCmajorVersion());
        patch.addStatusListener((status) => patch.sendEventOrValue("gain", status.details.inputs.length));
        patch.addParameterListener("gain", (value) => patch.sendStoredStateValue("seen", { value }));
        patch.addStoredStateValueListener(() => patch.requestFullStoredState(console.log));
        patch.requestStatusUpdate();
        patch.sendEventOrValue("table", new Float32Array([1, 2, 3]));
    """).splitlines()
    assert printed[0] == "Worked 1.0"
    assert json.loads(printed[1]) == {
        "parameters": [{"name": "gain", "value": 3}],
        "values": {"seen": {"value": 3}},
    }
    assert [each.data for each in rig.inputs] == [struct.pack("3f", 1, 2, 3), struct.pack("f", 3)]


def test_it_hears_midi_and_output_events_until_it_stops_listening(rig):
    rig.start("""
        const { midi } = patch.utilities;
        patch.addEndpointListener("midiIn", (event) => console.log(midi.getMIDIDescription(event.message)));
        const once = (count) => { console.log(count); patch.removeEndpointListener("count", once); };
        patch.addEndpointListener("count", once);
    """)
    rig.host.midi_heard(0xC10500)
    rig.host.output_event(3, 0, struct.pack("i", 7))
    rig.host.output_event(3, 0, struct.pack("i", 8))
    assert rig.run_until(0.01) == "Program Change 5, channel 2\n7\n"
    assert rig.host.listened_to() == {1}


def test_timers_and_dates_follow_the_rendered_clock(rig):
    rig.start("""
        const began = Date.now();
        const tick = setInterval(() => console.log("tick", performance.now()), 400);
        clearTimeout(setTimeout(() => console.log("cleared"), 5));
        setTimeout((word) => { clearInterval(tick); console.log(word, new Date() - began); }, 1000, "done");
        new Promise((wake) => setTimeout(wake, 400)).then(() => console.log("woken"));
        setTimeout(() => console.log("after the promise"), 400);
        setTimeout(() => console.log("an hour on"), 3600e3);
    """)
    assert rig.run_until(0.399) == ""
    assert rig.run_until(2) == "tick 400\nwoken\nafter the promise\ntick 800\ndone 1000\n"
    assert rig.run_until(3600) == "an hour on\n"


def test_endless_chains_of_timers_and_of_requests_let_the_render_go_on(rig):
    rig.start("""
        let count = 0;
        (function again() { if (++count === 11) console.log(performance.now()); setTimeout(again, 0); })();
        patch.addStatusListener(() => patch.requestStatusUpdate());
        patch.requestStatusUpdate();
    """)
    assert rig.run_until(0.02) == "10\n"


def test_random_numbers_repeat_with_the_session_id(rig):
    first, again, other = (rig.start("console.log(Math.random())", seed=seed) for seed in (1, 1, 2))
    assert first == again != other and 0 <= float(first) < 1


def test_it_imports_the_patchs_modules_and_ours_and_a_patchs_own_copy_wins(rig):
    rig.write("js/Near.js", "import far from '../lib/far.js'; export default `near ${far}`;")
    rig.write("lib/far.js", "export default 'far';")
    rig.write("cmaj_api/cmaj-version.js", "export const getCmajorVersion = () => 'theirs';")
    imports = """import near from './near.js'; import { getCmajorVersion } from '/cmaj_api/cmaj-version.js';
        import * as a from './cmaj_api/cmaj-midi-helpers.js';
        import * as b from 'cmaj_api/cmaj-midi-helpers.js';
        import { PatchConnection } from '../../cmaj_api/cmaj-patch-connection.js';"""
    body = """console.log(near, (await import('lib/far.js')).default, a === b,
        patch instanceof PatchConnection, getCmajorVersion(), await patch.getCmajorVersion())"""
    assert rig.start(body, imports) == "near far far true true theirs 1.0\n"


def test_it_reads_text_bytes_and_audio(rig):
    rig.write("words.txt", "naïve")
    (rig.folder / "raw.bin").write_bytes(b"\xff\x01")
    soundfile.write(rig.folder / "mono.wav", np.full(40000, 0.5), 22050)
    soundfile.write(rig.folder / "stereo.flac", np.array([[0.5, -0.25]]), 8000)
    assert rig.start("""
        console.log(await patch.readResource("/words.txt"), await patch.readResource("./raw.bin"));
        const { frames, sampleRate } = await patch.readResourceAsAudioData("mono.wav");
        console.log(frames.length, frames.at(-1), sampleRate,
                    await patch.readResourceAsAudioData("stereo.flac"));
        await patch.readResourceAsAudioData("words.txt").catch((e) => console.log(/as audio/.test(e)));
    """).splitlines() == [
        "naïve [-1,1]",
        '40000 [0.5] 22050 {"frames":[[0.5,-0.25]],"sampleRate":8000}',
        "true",
    ]


def test_it_can_read_nothing_but_the_patchs_own_files(rig):
    secret = rig.folder.parent / "secret.js"
    secret.write_text("export default 'leaked';")
    rig.write(".private/key.js", "export default 'leaked';")
    (rig.folder / "link.js").symlink_to(secret)
    (rig.folder / "up").symlink_to(secret.parent)
    os.mkfifo(rig.folder / "pipe.js")
    climb = "../" * 20 + str(secret)
    names = [
        str(secret),
        climb,
        f"runtime/{climb}",
        "../secret.js",
        "..\\secret.js",
        "link.js",
        "up/secret.js",
    ]
    names += [".private/key.js", "pipe.js", "a\0b", "\ud800", "x" * 5000]
    printed = rig.start(f"""
        const readers = [(n) => patch.readResource(n), (n) => patch.readResourceAsAudioData(n),
            (n) => import(n), (n) => import("../" + n), (n) => (0, eval)(`import(${{JSON.stringify(n)}})`)];
        for (const name of {json.dumps(names)})
            for (const read of readers) await read(name).then(() => console.log("read", name), () => {{}});
        console.log(typeof require, typeof process, typeof call_python, typeof std, typeof os, typeof fetch);
    """)
    assert printed == "undefined " * 5 + "undefined\n"


def test_console_text_cannot_drive_the_terminal_or_flood_it(rig):
    printed = rig.start(
        r"console.log('\x1b[2J\nnext'); for (let i = 0; i < 999; ++i) console.log('x'.repeat(999))"
    )
    assert printed.startswith("\ufffd[2J\nnext\n") and len(printed) <= limits.MAX_PRINTED_PER_TURN + 1


@pytest.mark.parametrize(
    ("body", "line", "reason"),
    [
        ("throw new RangeError('too far')", 3, "RangeError: too far"),
        ("setTimeout(() => missing(), 1)", 3, "ReferenceError: missing is not defined"),
        ("Promise.reject(new Error('unheard'))", 3, "Error: unheard"),
        ("patch.addStatusListener((s) => s.a.b); patch.requestStatusUpdate()", 3, "TypeError"),
        ("let let = = 1", 3, "SyntaxError"),
        ("await import('./gone.js')", 1, "cannot import './gone.js': there is no file"),
        ("await patch.readResource('../x')", 3, "Error: '../x' is outside the patch's folder"),
        ("(function dive() { dive(); })()", 3, "RangeError: Maximum call stack size exceeded"),
        ("new ArrayBuffer(2e9)", 3, "it needs more than the 512 MB"),
        (
            "for (;;) try { patch.requestStatusUpdate() } catch { break }",
            1,
            "it sent more than 50,000 messages",
        ),
    ],
)
def test_a_fault_stops_the_worker_and_is_reported_with_its_line(rig, body, line, reason):
    printed = rig.start(f"setTimeout(() => console.log('alive'), 50); {body}") + rig.run_until(1)
    assert printed.startswith(f"{rig.folder}/js/worker.js:{line}:")
    assert f"warning: the patch's worker was stopped: {reason}" in printed.splitlines()[0]
    assert "alive" not in printed.splitlines()


@pytest.mark.parametrize(
    "body", ["for (;;) try { for (;;); } catch {}", "for (;;) await 0", "/(a+)+$/.test('a'.repeat(99) + '!')"]
)
def test_a_worker_that_spins_is_stopped(rig, monkeypatch, body):
    monkeypatch.setattr(limits, "WORKER_SECONDS", 0.3)
    assert "it ran for 0.3 s without returning" in rig.start(body)


@pytest.mark.parametrize(
    "body",
    [
        "await 0; for (globalThis.list = null; ; ) list = { list }",
        "for (const kept = []; ; ) try { kept.push(new Uint8Array(1e5).fill(1)) } catch {}",
    ],
)
def test_a_worker_that_eats_memory_is_stopped(rig, monkeypatch, body):
    monkeypatch.setattr(limits, "MEMORY_BYTES", 100 * 2**20)
    assert "it needs more than the 100 MB" in rig.start(body)


def test_it_may_have_more_memory_than_dukpy_would_give_it(rig):
    assert rig.start("console.log(new ArrayBuffer(2e8).byteLength)") == "200000000\n"


def test_a_module_with_no_default_function_is_reported(rig):
    assert "a worker must export a default function" in rig.start_module("export const x = 1;")


def test_a_worker_cannot_fill_its_hosts_memory(rig, monkeypatch):
    monkeypatch.setattr(mailbox, "MAX_BYTES", 2**20)
    store = "const big = 'x'.repeat(1e5); for (let i = 0; i < 20; ++i) "
    assert "it stored more than 1 MB" in rig.start(store + "patch.sendStoredStateValue(`k${i}`, big)")
    assert "1 MB of messages were waiting" in rig.start(store + "patch.requestStoredStateValue('k0')")


def test_it_can_store_nothing_that_the_session_could_not_save(rig):
    rig.start("""
        patch.sendStoredStateValue("huge", [1e20, NaN, 5n]);
        patch.sendStoredStateValue("deep", JSON.parse("[".repeat(500) + "]".repeat(500)));
    """)
    assert msgspec.msgpack.decode(msgspec.msgpack.encode(rig.host.stored.values)) == {"huge": [1e20, None, 5]}


def test_the_older_callbacks_work(rig):
    assert rig.start("""
        patch.onPatchStatusChanged = (error, manifest, ins, outs) =>
            console.log([error, manifest.name, ins.length, outs.length]);
        patch.onSampleRateChanged = patch.onParameterEndpointChanged = patch.onOutputEvent = console.log;
        patch.requestStatusUpdate();
        patch.requestEndpointValue("gain");
    """).splitlines() == ['["","Worked",3,1]', "48000", "gain 0"]
    rig.host.output_event(3, 0, struct.pack("i", 7))
    assert rig.run_until(0.01) == "count 7\n"
