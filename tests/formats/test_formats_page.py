"""docs/formats.md against the product."""

import re
import shlex

import pytest

from tests.support.needs import ROOT
from tests.support.reading import reading
from tests.support.running import make_library, zakros
from zakros.formats.registry import EXPORTS, FORMATS

PAGE = (ROOT / "docs" / "formats.md").read_text()
BLOCKS = re.findall(r"(?ms)^```(\w+)\n(.*?)^```", PAGE)


@pytest.mark.parametrize(("format", "example"), [block for block in BLOCKS if block[0] != "sh"])
def test_the_example_records(format, example):
    read = reading(example)
    assert read.opened.format.startswith(format)
    assert re.sub("@..", "", read.texts("title")[0]) == "Old maps of Crete = Παλαιοί χάρτες της Κρήτης"


def test_the_commands(tmp_path):
    library = make_library(tmp_path)
    (library / "books.csv").write_text(dict(BLOCKS)["csv"])
    for line in dict(BLOCKS)["sh"].splitlines():
        done = zakros(library, *shlex.split(line.partition(">")[0])[1:], cwd=library)
    assert "AU  - Smith, John" in done.stdout


def test_the_table_of_formats_is_the_registry():
    table = PAGE.partition("| format | `--format` |")[2].partition("\n\n")[0]
    rows = [re.sub(r"\[|\]\(.*?\)", "", line).strip("| ").split("|") for line in table.splitlines()[2:]]
    listed = {(title.strip(), names.strip(), "yes" in "".join(rest[1:])) for title, names, *rest in rows}
    assert listed == {
        (one.title, ", ".join(f"`{name}`" for name in (one.name, *one.other_names)), bool(one.export))
        for one in FORMATS
        if one.reader or one.export
    }


def test_the_page_says_what_each_export_holds():
    assert set(re.findall(r"`([\w-]+)`", " ".join(re.findall(r"(?m)^\| (`\w.*?) \|", PAGE)))) == set(EXPORTS)
