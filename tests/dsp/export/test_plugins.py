"""These need the real SDKs, so they run from `make test-plugins CLAP=... JUCE=...` and not in CI."""

import os
import shutil
import subprocess

import numpy as np
import pytest

from tests.dsp.export.patches import FRAMES, HERE, KINDS, MIDI, NAME, RATE, trial
from tests.needs import need_program


def sdk(name):
    return os.environ.get(name) or pytest.skip(f"needs {name}: see `make test-plugins`")


def build(project, *options, target="all"):
    cmake = need_program("cmake")
    subprocess.run([cmake, "-S", project, "-B", project / "build", *options], check=True)
    subprocess.run([cmake, "--build", project / "build", "--target", target], check=True)


def play_clap(trial, folder, tempo, events):
    headers, host = sdk("CLAP_SDK"), folder / "host"
    project = trial.generate("clap", folder / "project", f"--clapIncludePath={headers}")
    build(project, "-DCMAKE_C_FLAGS=-Wall -Wextra -Werror")
    subprocess.run(
        [need_program("gcc"), f"-I{headers}", HERE / "clap_host.c", "-ldl", "-o", host], check=True
    )
    words = [str(number) for event in events for number in event]
    command = [host, next(project.glob("build/*.clap")), str(FRAMES), str(tempo), *words]
    result = subprocess.run(command, input=trial.signal.T.tobytes(), capture_output=True, check=True)
    return np.frombuffer(result.stdout, np.float32).reshape(2, FRAMES).T, result.stderr.decode().splitlines()


@pytest.mark.parametrize("kind", KINDS)
def test_clap_sounds_like_render(kind, tmp_path):
    sdk("CLAP_SDK")
    patch = trial(kind, tmp_path)
    audio, said = play_clap(patch, tmp_path, 0, MIDI)
    patch.assert_matches(audio)
    assert f"name {NAME}" in said


def test_clap_has_timed_automation_transport_midi_out_latency_and_state(tmp_path):
    sdk("CLAP_SDK")
    patch = trial("sampler", tmp_path)
    audio, said = play_clap(patch, tmp_path, 240, [*MIDI, (7777, 0, 0, 1.5), (FRAMES - 1, 0, 1, 1)])
    patch.expected *= 2
    patch.expected[7777:] *= 2
    patch.assert_matches(audio)
    assert {
        "midi out 1280 67",
        "latency 7",
        'Le"vel */ </script> = +1.5 x = 1.5',
        "Direction = Back\\wards = 1",
    } <= set(said)


@pytest.mark.timeout(3600)
def test_the_vst3_sounds_like_render_in_pedalboard(tmp_path):
    """One project is reused for the three patches, since JUCE takes minutes to compile."""
    juce, project = sdk("JUCE_SDK"), tmp_path / "project"
    import pedalboard

    for kind in KINDS:
        (tmp_path / kind).mkdir()
        patch = trial(kind, tmp_path / kind)
        patch.generate("juce", project, "--force", f"--jucePath={juce}")
        build(project, "-DCMAKE_BUILD_TYPE=None", target="plugin_VST3")
        built = next(project.glob("build/**/*.vst3"))
        plugin = pedalboard.load_plugin(str(shutil.copytree(built, tmp_path / kind / built.name)))
        if plugin.is_instrument:
            notes = [(bytes(message), (frame + 0.25) / RATE) for frame, *message in MIDI]
            audio = plugin(notes, (FRAMES + 0.25) / RATE, RATE, reset=False)
        else:
            audio = plugin(patch.signal.T.copy(), RATE, reset=False)
        patch.assert_matches(audio.T)
    level = next(name for name in plugin.parameters if name.startswith("le"))
    plugin.parameters[level].raw_value = 0.25
    state, plugin.parameters[level].raw_value = plugin.raw_state, 1.0
    plugin.raw_state = state
    assert plugin.parameters[level].raw_value == 0.25
    build(project, target="plugin_Standalone")
