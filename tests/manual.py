"""The pages of the manual, and the code in them."""

import re

from tests.needs import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(page):
    return (ROOT / "docs" / page).read_text("utf-8")


def blocks(page, language=""):
    fenced = re.findall(r"^```(.*)\n((?s:.*?))^```$", text_of(page), re.MULTILINE)
    return [code for label, code in fenced if label == language]
