"""The README and the architecture name only what exists, and the README names every page."""

import re

from tests.support.needs import ROOT

DOCS = sorted((ROOT / "docs").glob("*.md"))


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text()
    assert [page.name for page in DOCS if f"(docs/{page.name})" not in readme] == []


def test_the_architecture_names_real_paths_and_targets():
    text = (ROOT / "ARCHITECTURE.md").read_text()
    paths, targets = re.findall(r"`(\.?\w+/[\w./]*)`", text), re.findall(r"`make ([\w-]+)`", text)
    assert paths and [path for path in paths if not (ROOT / path).exists()] == []
    assert targets and set(targets) <= set(re.findall(r"(?m)^([\w-]+):", (ROOT / "Makefile").read_text()))
