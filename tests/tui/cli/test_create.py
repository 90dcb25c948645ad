import json

import soundfile

from tests.command import cmaj_tui


def test_a_new_patch_makes_a_sound(tmp_path):
    folder, sound = tmp_path / "new" / "été", tmp_path / "sound.wav"
    assert cmaj_tui("create", folder, '--name=../My "First"').code == 0
    assert sorted(path.name for path in folder.iterdir()) == ["My_First.cmajor", "My_First.cmajorpatch"]
    assert json.loads((folder / "My_First.cmajorpatch").read_text())["name"] == '../My "First"'
    assert cmaj_tui("render", folder, "--output", sound, "--length=9600", "--tier=quick") == (0, "", "")
    assert 0.01 < abs(soundfile.read(sound)[0]).max() < 1


def test_a_folder_in_use_is_left_alone(tmp_path):
    (tmp_path / "mine").touch()
    code, _, err = cmaj_tui("create", tmp_path)
    assert code == 1 and "already exists" in err and len(list(tmp_path.iterdir())) == 1
