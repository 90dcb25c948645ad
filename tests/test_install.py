"""Installs the project as a user would, and uses it far from the checkout, with no compiler on the PATH.

Dependencies are borrowed from the environment that runs the tests, so that no network is needed.
"""

import os
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import numpy as np
import pytest
import soundfile

from tests.needs import ROOT, need, need_program
from tests.tui.tmux import Tmux

PACKAGES = ("lang", "dsp", "tui", "csrc", "themes", "examples")
PIP = ("-m", "pip", "--quiet", "--disable-pip-version-check")
OFFLINE = ("--no-deps", "--no-build-isolation", "--no-index")

pytestmark = pytest.mark.xdist_group("install")


def run(*command, **options):
    finished = subprocess.run(command, capture_output=True, text=True, **options)
    assert finished.returncode == 0, finished.stdout + finished.stderr
    return finished.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """A new repository of the working tree's files, since a build leaves litter in its source."""
    git, copy = need_program("git"), tmp_path_factory.mktemp("repository")
    need((ROOT / ".git").exists(), "a git checkout")
    for name in run(git, "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT).split(
        "\0"
    ):
        if (ROOT / name).is_file():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, copy / name)
    identity = ("-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false")
    for words in (["init"], ["add", "."], ["commit", "--no-verify", "--message=Copy"]):
        run(git, *identity, *words, cwd=copy)
    return copy


@pytest.fixture(scope="module")
def wheel(repository, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run(sys.executable, *PIP, "wheel", *OFFLINE, "--wheel-dir", folder, repository)
    (found,) = folder.glob("*.whl")
    return found


def test_the_wheel_holds_every_file_of_the_packages_and_no_other(repository, wheel):
    wanted = {f"cmaj/{name}" for name in run("git", "ls-files", *PACKAGES, cwd=repository).splitlines()}
    assert {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in name} == wanted


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_plays_and_renders_with_no_compiler(source, request, repository, tmp_path):
    home, work = tmp_path / "env", tmp_path / "my wörk"
    run(sys.executable, "-m", "venv", "--without-pip", home)
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": home}))
    # A path listed like this has its own .pth files ignored, and with them the editable install.
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    what = request.getfixturevalue("wheel") if source == "wheel" else f"git+{repository.as_uri()}"
    run(home / "bin/python", *PIP, "install", *OFFLINE, "--ignore-installed", what)

    work.mkdir()
    kept = {name: value for name, value in os.environ.items() if name.startswith("XDG_")}
    bare = kept | {"PATH": str(home / "bin"), "XDG_CACHE_HOME": str(tmp_path / "cache"), "CMAJ_MIDI": "none"}
    place = {"cwd": work, "env": bare}
    assert run("python", "-c", "import cmaj.dsp; print(cmaj.dsp.__file__)", **place).startswith(str(packages))
    run("cmaj-tui", "doctor", **place)
    run("cmaj-tui", "create", "song", **place)
    assert '"tier": "quick"' in run(
        "cmaj-tui", "render", "song", "--output=a.wav", "--length=9600", "--stats", **place
    )
    assert np.abs(soundfile.read(work / "a.wav")[0]).max() > 0.01

    with subprocess.Popen(
        ["cmaj-tui", "play", "song", "--audio=pipe"], stdout=subprocess.PIPE, **place
    ) as player:
        try:
            blocks = iter(lambda: player.stdout.read(8192), b"")
            assert any(np.abs(np.frombuffer(block, np.float32)).max() > 0.01 for block in blocks)
        finally:
            player.terminate()
            player.stdout.close()

    name = f"--name=installed-{os.urandom(4).hex()}"
    settings = [
        f"{key}={value}" for key, value in (bare | {"TERM": "xterm-256color", "LANG": "C.UTF-8"}).items()
    ]
    try:
        with Tmux("env", "-i", "-C", work, *settings, "cmaj-tui", "--audio=none", name) as terminal:
            terminal.wait_for("● #1")
            terminal.wait_for("starter.cmajor")
    finally:
        subprocess.run(["cmaj-tui", "stop", name.removeprefix("--name=")], capture_output=True, **place)
