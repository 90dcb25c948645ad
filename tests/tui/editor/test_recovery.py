from cmaj.dsp import folders
from cmaj.tui.editor.document import Draft
from cmaj.tui.editor.recovery import Recovery


def test_a_copy_of_a_later_version_is_not_recovered(tmp_path):
    recovery, path = Recovery(print), tmp_path / "a.cmajor"
    recovery.keep(path, Draft(str(path), "mine", ""))
    assert recovery.find(path).text == "mine"
    (copy,) = folders.state().glob("unsaved-*.json")
    copy.write_text(copy.read_text().replace('"version":1', '"version":2'))
    assert recovery.find(path) is None
