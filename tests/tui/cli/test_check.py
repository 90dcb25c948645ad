import json
from pathlib import Path

import pytest

from cmaj import examples
from tests.command import cmaj_tui

BROKEN = (
    "// Größe\nprocessor P\n{\n\toutput stream float out;\n\tvoid main() { out <- gian; advance(); }\n}\n"
)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_an_error_has_the_same_place_in_any_encoding(tmp_path, encoding, line_end):
    path = tmp_path / "größe.cmajor"
    path.write_bytes(BROKEN.replace("\n", line_end).encode(encoding))
    code, out, err = cmaj_tui("check", path)
    assert (code, out) == (1, f"{path}: 1 error\n")
    assert err.startswith(f"{path}:5:23: error: ")


def test_warnings_alone_do_not_fail(tmp_path):
    (tmp_path / "p.cmajor").write_text(BROKEN.replace("gian", "0.0f"), encoding="utf-8")
    manifest = {"CmajorVersion": 1, "ID": "a.b.c", "name": "P", "version": "1", "source": "P.cmajor"}
    (tmp_path / "p.cmajorpatch").write_text("// mine\n" + json.dumps(manifest))
    code, out, _ = cmaj_tui("check", tmp_path)
    assert code == 0 and out.endswith("p.cmajorpatch: 2 warnings\n")


def test_a_binary_module_is_refused_by_name(tmp_path):
    (tmp_path / "m.bin").write_bytes(b"Cmaj0001\0\1")
    manifest = {"CmajorVersion": 1, "ID": "a.b.c", "name": "P", "version": "1", "source": "m.bin"}
    (tmp_path / "p.cmajorpatch").write_text(json.dumps(manifest))
    assert "m.bin is a binary module" in cmaj_tui("check", tmp_path).err


def test_a_folder_is_searched_for_every_kind_and_one_bad_path_stops_nothing():
    folder = Path(examples.__file__).parent
    code, out, err = cmaj_tui(
        "check", "absent", folder / "patches/starter", folder / "modules", folder / "devices"
    )
    assert code == 1 and "cannot read absent" in err
    kinds = {Path(line).relative_to(folder).parts[0] for line in out.splitlines() if line.endswith(": ok")}
    assert kinds == {"patches", "modules", "devices"}
