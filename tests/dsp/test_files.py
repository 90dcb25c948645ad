import errno
import os
import stat

import pytest

from cmaj.dsp import files, folders
from cmaj.dsp.failure import Failure


def test_a_save_keeps_the_form_the_mode_and_a_link(tmp_path):
    real, link = tmp_path / "real.cmajor", tmp_path / "link.cmajor"
    real.write_bytes("é\r\n".encode("utf-16"))
    real.chmod(0o640)
    link.symlink_to(real)
    files.save_text(link, "è\n", files.read_text(link).form)
    assert link.is_symlink() and real.read_bytes() == "è\r\n".encode("utf-16")
    assert stat.S_IMODE(real.stat().st_mode) == 0o640
    assert sorted(tmp_path.iterdir()) == [link, real]


def test_a_read_only_file_is_left_alone(tmp_path):
    path = tmp_path / "kept"
    path.write_text("old")
    path.chmod(0o444)
    with pytest.raises(Failure, match="kept: the file is read-only"):
        files.save_text(path, "new")
    assert path.read_text() == "old"


def test_a_full_disk_loses_no_text(tmp_path):
    path = tmp_path / "kept"
    path.write_text("old")
    with pytest.raises(Failure, match="kept: no space left"), files.replacing(path) as draft:
        draft.write_text("ne")
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


def test_what_cannot_be_read_is_named_with_the_cause(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    (tmp_path / "binary").write_bytes(b"\0\0\0\0")
    with (tmp_path / "huge").open("wb") as huge:
        huge.truncate(files.MAX_TEXT_BYTES + 1)
    causes = {
        "pipe": "not an ordinary file",
        "binary": "binary data",
        "huge": "limit of 32 MB",
        "no": "no such",
    }
    for name, cause in causes.items():
        with pytest.raises(Failure, match=f"{name}.*{cause}"):
            files.read_text(tmp_path / name)


def test_our_folders_are_private(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(tmp_path))
    (tmp_path / "cmaj-tui").mkdir(mode=0o777)
    for folder in (folders.config, folders.data, folders.state, folders.cache, folders.runtime):
        assert stat.S_IMODE(folder().stat().st_mode) == 0o700


def test_the_cache_moves_when_its_home_cannot_be_made(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "file"))
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(tmp_path))
    assert folders.cache() == tmp_path / "cmaj-tui" / "cache"


@pytest.mark.parametrize(
    "damage",
    [b"", b"[1]", b'{"a": "\xff"}', b'{"a": ' + b"[" * 10**6, b'{"a": ' * 10**5],
    ids=["empty", "type", "encoding", "lists", "objects"],
)
def test_a_damaged_record_is_as_good_as_none(tmp_path, damage):
    (tmp_path / "a.json").write_bytes(damage)
    assert files.read_record(tmp_path / "a.json", dict[str, object]) is None
