"""docs/reliability.md, run as a reader would."""

import re
from contextlib import chdir

from click.testing import CliRunner

from tests.support.needs import ROOT
from zakros.cli import zakros


def test_the_commands_print_what_the_page_shows(library):
    page, output, shown = (ROOT / "docs" / "reliability.md").read_text(), "", 0
    for name in ("books", "articles"):
        (library / "collections" / f"{name}.toml").unlink()
    for kind, block in re.findall(r"(?ms)^```(sh|text)\n(.*?)^```", page):
        if kind == "text":
            assert output == block
            shown += 1
        elif block.startswith("zakros -C"):
            with chdir(library.parent):
                done = CliRunner().invoke(zakros, block.split()[1:], catch_exceptions=False)
            assert done.exit_code == 0
            output = done.stdout
    assert shown == 2
