"""A silent session with its view being served, and the patch that most of these tests use."""

import json
import shutil
from contextlib import contextmanager
from pathlib import Path

from cmaj.dsp.session.protocol import ParameterValue
from cmaj.dsp.view.messages import ServeView, ViewAddress
from tests.dsp.session.playing import playing


def copy_panel(folder, **changes):
    """Returns the manifest's path. A change to None removes the key."""
    manifest = shutil.copytree(Path(__file__).parent / "panel", folder / "pänel") / "panel.cmajorpatch"
    fields = json.loads(manifest.read_text()) | changes
    manifest.write_text(json.dumps({key: value for key, value in fields.items() if value is not None}))
    return manifest


@contextmanager
def serving(path):
    """Yields a `Follower` and the view's address."""
    with playing(path) as session:
        yield session, session.ask(ServeView(), ViewAddress).url


def expect(session, name, value):
    session.until(lambda: session.state(ParameterValue, name) == ParameterValue(name, value))
