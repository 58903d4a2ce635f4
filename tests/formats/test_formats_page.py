"""docs/formats.md against the product."""

import re
import shlex

import pytest

from tests.support.needs import ROOT
from tests.support.reading import reading
from tests.support.running import make_library, zakros
from zakros.cli.commands import export
from zakros.formats.detection import FORMATS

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


def test_every_format_is_listed():
    def names(pattern):
        return set(re.findall(r"`([\w-]+)`", " ".join(re.findall(pattern, PAGE, re.M))))

    assert names(r"^\| [^`|]+ \| (`\w.*?) \|") == {*FORMATS}
    assert names(r"^\| (`\w.*?) \|") == {*export.FORMATS}
