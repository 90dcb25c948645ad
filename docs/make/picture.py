"""Makes docs/screen.svg: the real screen, on a real session, just after an edit to the acid example."""

import asyncio
import os
import sys
import tempfile
from pathlib import Path

from svg import to_svg

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT))


async def picture():
    from cmaj.tui import examples
    from tests.tui.driving import live

    async with live(examples.editable_copy(examples.shipped()["acid"]), size=(156, 46)) as screen:
        await screen.until("#1 optimised")
        await screen.press("ctrl+g", "g", "f2", "ctrl+f", *"void main", "escape", *["down"] * 11)
        await screen.press("ctrl+f", *"x - 4.2", "escape", "alt+up")
        await screen.until("#2 optimised")
        await screen.until(lambda: "█" in screen.text())
        await asyncio.sleep(1)
        background = screen.app.colours.style("background").bgcolor.get_truecolor().hex
        return to_svg(screen.app.screen._compositor.render_strips(), background)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        for name in ("CONFIG", "DATA", "STATE"):
            os.environ[f"XDG_{name}_HOME"] = f"{home}/{name}"
        os.environ.pop("NO_COLOR", None)
        (ROOT / "docs/screen.svg").write_text(asyncio.run(picture()), "utf-8")
