"""Writes the tables of docs/keys.md from the app's table of actions. The text above them is kept."""

from pathlib import Path

from cmaj.tui.features.registry import SECTIONS
from cmaj.tui.keymap import key_label

PAGE = Path(__file__).resolve().parents[1] / "keys.md"
MARK = "<!-- `make docs` writes everything below this line. -->\n"


def page():
    lines = []
    for section in SECTIONS:
        lines += ["", f"## {section.title}", "", *([section.help, ""] if section.help else [])]
        lines += [f"| Keys | Action | Name in `[keys.{section.scope}]` |", "|---|---|---|"]
        for action in section.actions:
            labels = [key_label(key).replace("|", "\\|") for key in action.keys.split()]
            keys = " ".join(f"`{label}`" for label in labels) or "palette"
            lines.append(f"| {keys} | {action.title} | `{action.name}` |")
    return PAGE.read_text("utf-8").partition(MARK)[0] + MARK + "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
