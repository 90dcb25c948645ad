"""Our own view, and the generic one, in Chromium against a real session."""

import json

from cmaj.dsp.session.protocol import PatchStatus, PlayNote, SetParameters
from tests.dsp.view.serving import copy_panel, expect, serving


def test_controls_notes_and_sound_stay_in_step_with_the_session(browser, tmp_path):
    with serving(copy_panel(tmp_path)) as (session, url), browser.open(url) as page:
        page.until("find('#panel').innerText.includes('First title of Panel') && document.title == 'Panel'")
        page.until("document.images.length == 2 && [...document.images].every((each) => each.naturalWidth)")
        page.until("find('#peak').value == '0.10'")

        page.drag("[role=slider]", up=60)
        expect(session, "level", 50)
        page.until("find('#peak').value == '0.25' && find('#panel').innerText.includes('50 %')")
        page.press("ArrowUp")
        expect(session, "level", 51)
        page.drag("[role=switch]")
        expect(session, "mute", 1)
        page.eval("find('select').focus()")
        page.press("S")
        expect(session, "shape", 1)

        session.send(SetParameters({"level": 80, "mute": 0, "shape": 2}))
        page.until("find('[role=slider]').ariaValueNow == 80 && find('select').value == 'Spiky'")
        page.until("find('[role=switch]').ariaChecked == 'false' && find('#peak').value == '0.40'")

        page.drag("[data-note='62']", start=(0.5, 0.9))
        page.until("find('#played').value == 'D' && !find('.pressed')")
        page.press("w", "KeyW")
        page.until("find('#played').value == 'C#' && !find('.pressed')")
        session.send(PlayNote(67, seconds=600))
        page.until("find('.pressed').dataset.note == 67")
        assert page.errors() == []


def test_the_page_follows_saves_and_cannot_open_other_patches(browser, tmp_path):
    manifest = copy_panel(tmp_path)
    source = manifest.with_name("panel.cmajor")
    with serving(manifest) as (session, url), browser.open(url) as page:
        page.until("find('[role=slider]')")
        page.eval("patchConnection.sendMessageToServer({ type: 'unload' })")
        page.eval(
            f"patchConnection.sendMessageToServer({json.dumps({'type': 'load_patch', 'file': str(source)})})"
        )
        page.eval("patchConnection.sendEventOrValue('level', 7)")
        expect(session, "level", 7)

        text = source.read_text()
        source.write_text(text.replace("level / 200", "levle"))
        page.until("find('#cmaj-notice').innerText.includes('levle') && find('[role=slider]')")
        source.write_text(text.replace('"Level"', '"Height"'))
        session.until(lambda: session.state(PatchStatus).parameters[0].name == "Height")
        assert session.state(PatchStatus).path == str(manifest)
        page.until("find('#cmaj-notice').innerText == ''")

        (manifest.parent / "gui/title.js").write_text("export default 0; throw new Error('<b>broken</b>')")
        page.until("find('#cmaj-notice').innerText == 'Cannot show gui/index.js: Error: <b>broken</b>'")
        (manifest.parent / "gui/title.js").write_text("export default 'Second title'")
        page.until(
            "find('#panel').innerText.includes('Second title') && find('[role=slider]').ariaValueNow == 7"
        )


def test_a_view_is_scaled_stretched_or_left_alone_as_its_manifest_changes(browser, tmp_path):
    manifest = copy_panel(tmp_path)
    cases = {
        "scaled": (True, [(600, 300), (300, 150), (200, 100)]),
        "stretched": (True, [(1000, 700), (300, 700), (100, 700)]),
        "fixed": (False, [(400, 200)] * 3),
    }
    for name in cases:
        limits = "getScaleFactorLimits: () => ({ minScale: 0.5, maxScale: 1.5 })" if name == "scaled" else ""
        fields = f"id: '{name}', hasOnscreenKeyboard: true, {limits}"
        view = f"Object.assign(document.createElement('div'), {{ {fields} }})"
        manifest.with_name(f"{name}.js").write_text(f"export default () => {view}")
    with serving(manifest) as (_, url), browser.open(url) as page:
        for name, (resizable, sizes) in cases.items():
            view = {"src": f"{name}.js", "width": 400, "height": 200, "resizable": resizable}
            manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"view": view}))
            for window, size in zip((1000, 300, 100), sizes, strict=True):
                page.resize(window, 700)
                assert page.box(f"#{name}")[2:] == size


def test_the_generic_view_shows_a_patchs_text_as_text(browser, tmp_path):
    markup = "<img id=injected src=x>"
    manifest = copy_panel(tmp_path, view=None, name=markup, description=markup)
    source = manifest.with_name("panel.cmajor")
    text = source.read_text().replace("Spiky", markup).replace('"%"', f'"{markup}", group: "{markup}"')
    source.write_text(text.replace('"Mute"', f'"{markup}"'))
    with serving(manifest) as (_, url), browser.open(url) as page:
        page.until("find('[role=switch]')")
        shown = page.eval("find('main').textContent")
        assert shown.count(markup) == 6 and "Trim" not in shown
        assert not page.eval("Boolean(find('#injected'))") and page.errors() == []
