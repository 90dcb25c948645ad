import tempfile

import pytest

from tests.chromium import Chromium
from tests.jack import jack_server


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """One build cache for the run, so that the runtime is compiled once."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(autouse=True)
def private_home(tmp_path_factory, monkeypatch):
    """No test sees or changes the developer's own config, presets or recovery files."""
    home = tmp_path_factory.mktemp("home")
    for name in ("CONFIG", "DATA", "STATE"):
        monkeypatch.setenv(f"XDG_{name}_HOME", str(home / name.lower()))


@pytest.fixture(autouse=True)
def private_sessions(monkeypatch):
    """No test sees or stops the developer's own sessions. Not under `tmp_path`: a socket's path is short."""
    with tempfile.TemporaryDirectory(prefix="cmaj-", ignore_cleanup_errors=True) as folder:
        monkeypatch.setenv("XDG_RUNTIME_DIR", folder)
        yield


@pytest.fixture(scope="module")
def browser():
    with Chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def jack():
    with pytest.MonkeyPatch.context() as patch, jack_server(patch) as server:
        yield server
