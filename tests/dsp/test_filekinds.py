import pytest

from cmaj.dsp.failure import Failure
from cmaj.dsp.filekinds import Found, Kind, contents, identify


@pytest.mark.parametrize(
    ("name", "text", "kind"),
    [
        ("a.CmajorPatch", "", Kind.PATCH),
        ("a.cmajor", "", Kind.SOURCE),
        ("a.json", '{"baseNote": {}, "notes": []}', Kind.MODULE),
        ("a.json", '{"slug": "x", "triggers": [], "notes": "free text"}', Kind.PLUGIN),
        ("a.json", '{"baseNote": {} "notes": [', Kind.MODULE),
    ],
)
def test_files_are_known_by_suffix_or_keys_even_with_a_typo(tmp_path, name, text, kind):
    (tmp_path / name).write_text(text)
    assert identify(tmp_path / name).kind is kind


def test_a_folder_stands_for_its_one_patch(tmp_path):
    with pytest.raises(Failure, match="holds no"):
        identify(tmp_path)
    (tmp_path / "a.cmajor").touch()
    assert identify(tmp_path) == Found(Kind.SOURCE, tmp_path / "a.cmajor")
    (tmp_path / "b.cmajor").touch()
    assert identify(tmp_path) == Found(Kind.SOURCE, tmp_path)
    (tmp_path / "a.cmajorpatch").touch()
    assert identify(tmp_path) == Found(Kind.PATCH, tmp_path / "a.cmajorpatch")
    (tmp_path / "b.cmajorpatch").touch()
    with pytest.raises(Failure, match=r"several patches.*a\.cmajorpatch, b\.cmajorpatch"):
        identify(tmp_path)


def test_other_json_is_passed_over_in_a_folder_but_refused_by_name(tmp_path):
    (tmp_path / "package.json").write_text('{"name": "view"}')
    assert contents(tmp_path) == []
    with pytest.raises(Failure, match="is not a patch"):
        identify(tmp_path / "package.json")
