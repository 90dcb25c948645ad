import ctypes
import random
import subprocess

import numpy as np
import pytest

from cmaj.dsp.api import Patch
from cmaj.tui.cli.main import main
from tests.dsp.export.patches import FRAMES, HERE, MIDI, NAME
from tests.needs import need_program

STRICT = ["-O2", "-Wall", "-Wextra", "-Werror"]
PREFIX = "bad_name_script_x"


def play(trial, target, compiler, folder):
    source = trial.generate(target, folder / f"export.{target}")
    defines = [f'-DEXPORT="{source}"', f"-DPREFIX={PREFIX}", f"-DCAPITALS={PREFIX.upper()}"]
    language = ["-x", "c++" if target == "cpp" else "c"]
    subprocess.run(
        [
            need_program(compiler),
            *STRICT,
            *defines,
            *language,
            HERE / "player.c",
            "-lm",
            "-o",
            folder / "player",
        ],
        check=True,
    )
    words = [str(number) for message in MIDI for number in message]
    result = subprocess.run(
        [folder / "player", str(FRAMES), *words],
        input=trial.signal.T.tobytes(),
        capture_output=True,
        check=True,
    )
    assert result.stderr.decode() == NAME
    trial.assert_matches(np.frombuffer(result.stdout, np.float32).reshape(2, FRAMES).T)


@pytest.mark.parametrize(("target", "compiler"), [("c", "gcc"), ("cpp", "g++")])
def test_it_builds_without_a_warning_and_sounds_like_render(each, target, compiler, tmp_path):
    play(each, target, compiler, tmp_path)


def test_clang_builds_it_too(sampler, tmp_path):
    play(sampler, "c", "clang", tmp_path)


ANNOTATIONS = [
    "min: -3, max: 7",
    "min: 10, max: -10, step: 0.3",
    "min: -2, max: 2, text: 'a %+2f b %d%%'",
    "min: -200, max: 200, text: '%03d|'",
    "min: -200, max: 200, text: '%03d %f %0f'",
    "min: 1, max: 9, step: 2, discrete",
    "text: 'one|two|three'",
    "boolean",
]


def test_parameters_snap_and_read_as_they_do_in_the_instrument(tmp_path):
    inputs = "".join(
        f"input value float p{i} [[ name: 'P', {notes} ]];" for i, notes in enumerate(ANNOTATIONS)
    )
    path = tmp_path / "knobs.cmajor"
    path.write_text(f"processor P {{ {inputs} output event int out; }}")
    assert main(["generate", str(path), "--target=c", f"--output={tmp_path}/knobs.c"]) == 0
    subprocess.run(
        [need_program("gcc"), "-shared", "-fPIC", "knobs.c", "-lm", "-o", "knobs.so"],
        cwd=tmp_path,
        check=True,
    )
    library, chance, text = (
        ctypes.CDLL(str(tmp_path / "knobs.so")),
        random.Random(1),
        ctypes.create_string_buffer(200),
    )
    library.knobs_snap_parameter.restype = ctypes.c_float
    with Patch(path) as patch:
        for index, parameter in enumerate(patch.parameters.values()):
            for _ in range(200):
                value = ctypes.c_float(
                    round(chance.uniform(-1.2, 1.2) * parameter.maximum, chance.randint(0, 7))
                )
                assert library.knobs_snap_parameter(index, value) == parameter.snap(value.value)
                library.knobs_format_parameter(index, value, text, len(text))
                assert text.value.decode() == parameter.format(value.value)


def test_a_folder_with_files_in_it_is_left_alone_unless_forced(sampler, tmp_path, capsys):
    folder = tmp_path / "project"
    folder.mkdir()
    (folder / "plugin.c").write_text("mine")
    assert main(["generate", str(sampler.path), "--target=clap", f"--output={folder}"]) == 1
    assert "--force" in capsys.readouterr().err
    assert [path.read_text() for path in folder.iterdir()] == ["mine"]
    sampler.generate("clap", folder, "--force")
    assert "clap_entry" in (folder / "plugin.c").read_text()


def test_it_says_what_a_target_leaves_out(sampler, tmp_path, capsys):
    (sampler.path.parent / "worker.js").write_text("export default () => {};")
    sampler.path.write_text(sampler.path.read_text().replace('"source"', '"worker": "worker.js", "source"'))
    sampler.generate("juce", tmp_path / "project")
    assert "leaves out the patch's worker" in capsys.readouterr().err
