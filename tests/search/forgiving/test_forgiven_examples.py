"""The examples of "What the reader meant" in docs/searching.md, on each engine."""

import re

import pytest

from tests.support.engines import ENGINES, SampleLibrary, ids_in, record
from tests.support.needs import ROOT
from zakros.gateway.results.simple_query import parse_words
from zakros.model.source import Search
from zakros.search.forgiving.ladder import reading_of

PAGE = (ROOT / "docs" / "searching.md").read_text()
ROW = r"^\| title: (.+?)(?:, author: (.+?))? \| `(.+?)` \| (all|spelling|most|nothing) \|"
EXAMPLES = re.findall(ROW, PAGE, re.MULTILINE)
IDS = {example[2]: f"e{number}" for number, example in enumerate(EXAMPLES)}


@pytest.fixture(scope="module", params=ENGINES)
def sample(request, tmp_path_factory):
    records = [record(IDS[typed], title=title, author=author) for title, author, typed, _ in EXAMPLES]
    return SampleLibrary(tmp_path_factory.mktemp("meant"), request.param, records)


def test_every_row_is_run():
    assert len(EXAMPLES) == len(re.findall(r"` \| (?:all|spelling|most|nothing) \|", PAGE)) > 15


@pytest.mark.parametrize(("typed", "step"), [example[2:] for example in EXAMPLES])
def test_example(sample, typed, step):
    results = sample.search(Search(parse_words(typed, stem=True, fuzzy=True)))
    found = (ids_in(results), reading_of(results).match)
    assert found == (([], "all") if step == "nothing" else ([IDS[typed]], step))
