"""The user's config and themes, however they were saved."""

import pytest

from cmaj.dsp.failure import Failure
from cmaj.tui import config
from cmaj.tui.theme import load_themes
from tests.needs import ROOT

DEEP = "a = " + "[" * 10**5


@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_any_encoding_and_line_end_will_do(tmp_path, encoding, line_end):
    config.config_path().write_text('# Zoë\'s\ntheme = "Crème"\n', encoding, newline=line_end)
    paper = (ROOT / "themes/paper.toml").read_text("utf-8")
    (tmp_path / "Crème.TOML").write_text(f"# Zoë's\n{paper}", encoding, newline=line_end)
    themes, complaints = load_themes([tmp_path])
    assert (list(themes), complaints) == ([config.read_config().theme], [])


def test_deep_nesting_is_refused_by_name(tmp_path):
    config.config_path().write_text(DEEP)
    with pytest.raises(Failure, match=r"config\.toml: it is nested too deeply"):
        config.read_config()
    (tmp_path / "deep.toml").write_text(DEEP)
    assert load_themes([tmp_path]) == ({}, [f"cannot read {tmp_path}/deep.toml: it is nested too deeply"])


def test_a_theme_of_a_later_version_is_refused(tmp_path):
    paper = (ROOT / "themes/paper.toml").read_text("utf-8")
    (tmp_path / "later.toml").write_text(paper.replace("version = 1", "version = 2"))
    themes, (complaint,) = load_themes([tmp_path])
    assert not themes and "$.version" in complaint
