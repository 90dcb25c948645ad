import pytest

from cmaj.lang.hemiola import controls
from tests.lang.hemiola.plugins import made


def only_control(**fields):
    plugin = made({"id": "a"}, controls=[{"type": "knob", "param": "a", **fields}]).plugin
    return next(plugin.controls())[1], plugin.parameter["a"]


@pytest.mark.parametrize(
    ("fields", "value", "text"),
    [
        ({}, 5, "5"),
        ({"displayOffset": -64, "inputOffset": -64}, 70, "+6"),
        ({"displayOffset": -64}, 60, "-4"),
        ({"valueFormatter": {"type": "midi_note"}}, 1, "C#-1"),
        ({"valueFormatter": {"type": "midi_note", "style": "flat", "octaveBase": -2}}, 70, "Bb3"),
    ],
)
def test_what_is_shown_can_be_typed(fields, value, text):
    control, parameter = only_control(**fields)
    assert controls.shown(control, parameter, value) == text
    assert controls.typed(control, text) == value


def test_colours_lose_their_alpha():
    assert [controls.rgb(each) for each in ("#102030", "#FF102030", 0xFF102030)] == ["#102030"] * 3


def test_runs_share_a_row_and_inline_joins_the_last_that_is_not_of_knobs():
    kinds = ["dropdown", "knob", "knob", "slider", "toggle", "toggle", "toggle", "slider"]
    specs = [{"type": kind, "param": "a"} for kind in kinds]
    specs[3]["inline"], specs[5]["enabled"] = True, False
    tab = made({"id": "a"}, controls=specs).plugin.ui.tabs[0]
    assert controls.rows(tab.sections[0], tab) == [[0, 3], [1, 2], [4, 6], [7]]


@pytest.mark.parametrize(("anchor", "expected"), [("deep", 2), ("old", 3), ("TIPS", 0), ("nowhere", 1)])
def test_help_is_found_by_anchor_then_title_then_the_tabs_label(anchor, expected):
    pages = [
        {"title": "Tips"},
        {"title": "Tab: main"},
        {"title": "A", "anchor": "deep"},
        {"title": "B", "id": "old"},
    ]
    plugin = made(
        ui={"tabs": [{"label": "Main", "sections": [{"helpAnchor": anchor, "controls": []}]}]},
        help=[page | {"entries": [{"type": "para", "text": ""}]} for page in pages],
    ).plugin
    assert controls.help_for(plugin, plugin.ui.tabs[0], plugin.ui.tabs[0].sections[0]) == expected
