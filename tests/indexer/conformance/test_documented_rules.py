"""The examples of docs/searching.md."""

import re

import pytest

from tests.support.engines import ENGINES, SampleLibrary
from tests.support.needs import ROOT
from zakros.model.record import Record
from zakros.model.text import plain, split_translations

PAGE = (ROOT / "docs" / "searching.md").read_text()
EXAMPLES = re.findall(r"^\| (\w+): (.+?) \| `(.+?)` \| (yes|no) \|", PAGE, re.MULTILINE)


def example_record(number, field, written):
    name, _, language = field.partition("_")
    values = [
        plain(one, language) if language else split_translations(one, ("en", "el")) for one in written.split("; ")
    ]
    return Record(f"e{number}", {name: values})


@pytest.fixture(scope="module", params=ENGINES)
def sample(request, tmp_path_factory):
    records = [example_record(number, *example[:2]) for number, example in enumerate(EXAMPLES)]
    return SampleLibrary(tmp_path_factory.mktemp("rules"), request.param, records)


def test_every_row_is_run():
    assert len(EXAMPLES) == len(re.findall(r"\| (?:yes|no) \|", PAGE)) > 30


@pytest.mark.parametrize("number", range(len(EXAMPLES)), ids=[example[2] for example in EXAMPLES])
def test_example(sample, number):
    _, _, query, found = EXAMPLES[number]
    assert (f"e{number}" in sample.ids(query)) == (found == "yes")
