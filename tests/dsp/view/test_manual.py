"""The three modules in the manual, together in one patch."""

import re

from tests.dsp.view.serving import copy_panel, expect, serving
from tests.needs import ROOT


def test_the_manuals_view_worker_and_transformer_work(browser, tmp_path):
    manifest = copy_panel(
        tmp_path, view={"src": "view.js"}, worker="worker.js", sourceTransformer="macros.js"
    )
    page_text = (ROOT / "docs/views-and-workers.md").read_text("utf-8")
    for name, code in re.findall(r"```js (\S+)\n(.*?)```", page_text, re.DOTALL):
        manifest.with_name(name).write_text(code)
    manifest.with_name("levels.json").write_text("[80]")
    source = manifest.with_name("panel.cmajor")
    source.write_text(source.read_text().replace("200", "FULL_SCALE"))

    with serving(manifest) as (session, url), browser.open(url) as page:
        session.built()
        session.settles_at(0.4)
        page.until("find('input').value == 80")
        session.save(manifest.with_name("levels.json"), "[60]")
        expect(session, "level", 60)
        session.save(manifest.with_name("worker.js"), "export default () => {}")
        page.eval("find('input').focus()")
        page.press("End")
        expect(session, "level", 100)
