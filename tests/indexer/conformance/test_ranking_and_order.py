import random

import pytest

from tests.support.engines import ENGINES, SampleLibrary, ids_in, record
from zakros.model.query import Clause, Everything, Match
from zakros.model.results import SortKey
from zakros.model.source import Search
from zakros.model.text import Text
from zakros.net.blocking import run_to_end


@pytest.fixture(params=ENGINES)
def sample(request, tmp_path):
    return SampleLibrary(tmp_path, request.param)


def test_title_ranks_above_author_and_subject_and_those_above_the_rest(sample):
    long = "with a great many other words that make this value a long one"
    sample.load(
        [
            record("notes", title="Other", notes=["Stone", "Stone stone"]),
            record("subject", title="Other", subject=f"Stone {long}"),
            record("title", title=f"Stone {long}"),
            record("short-title", title="Stone"),
            record("author", title="Other", author="Stone, Ann"),
        ]
    )
    ranked = sample.ids("stone")
    assert (ranked[:2], set(ranked[2:4]), ranked[4:]) == (["short-title", "title"], {"author", "subject"}, ["notes"])


def test_the_form_as_typed_ranks_above_its_stem(sample):
    sample.load(
        [record("stem", title="Library"), record("typed", notes="Of many libraries"), record("no", title="Map")]
    )
    assert sample.ids(Search(Clause("anything", "libraries", stem=True), ranked=True)) == ["typed", "stem"]


def test_a_rare_word_counts_for_more(sample):
    sample.load([*(record(f"c{at}", title="common word") for at in range(9)), record("rare", title="rare word")])
    assert sample.ids(Search(Clause("title", "common rare", Match.ANY), ranked=True))[0] == "rare"


def test_order_follows_the_readers_language_and_skips_articles_and_marks(sample):
    titles = {"z": "Zebra", "ö": "Öl", "b": Text("The birds", None, 4), "c": "“[Crete]”", "t": "Tides"}
    sample.load([record("none", author="x"), *(record(key, title=title) for key, title in titles.items())])

    def order(language, descending=False):
        return " ".join(sample.ids(Search(Everything(), sort=(SortKey("title", descending),), language=language)))

    assert order("en") == "b c ö t z none"
    assert order("sv") == "b c t z ö none"
    assert order("en", descending=True) == "z t ö c b none"
    assert sample.ids('title == "birds"') == sample.ids('title == "the birds"') == ["b"]


def test_several_collections_sort_as_one(sample):
    sample.load([record("b", title="B"), record("d", title="D")], "one")
    sample.load([record("a", title="A"), record("c", title="C")], "two")
    assert sample.ids("cql.allRecords = 1 sortBy title") == ["a", "b", "c", "d"]


def test_a_result_set_keeps_its_members_while_records_change(sample):
    sample.load([record(f"r{at}", title="map") for at in range(60)])
    results = sample.search(Search(Clause("title", "map")))
    first = ids_in(results, 0, 10)
    sample.load([record("r0", title="map again"), record("r50", title="globe"), record("new", title="map")])
    sample.delete(["r59"])
    assert first + ids_in(results, 10, 49) == [f"r{at}" for at in range(59)]
    assert run_to_end(results.fetch(59, 1))[0].record.kind == "record-deleted"


def test_any_run_of_unspaced_characters_is_found_and_no_other(sample):
    draw = random.Random(1)

    def a_run(most):
        return "".join(draw.choices("北京都图かがカ한국ไทย", k=draw.randint(1, most)))

    titles = {f"r{at}": [a_run(7) + draw.choice(["", " ", "、"]) + a_run(3), a_run(5)] for at in range(60)}
    sample.load([record(key, title=values) for key, values in titles.items()])
    for sought in (a_run(3) for _ in range(60)):
        expected = [key for key, values in titles.items() if any(sought in value for value in values)]
        assert sample.ids(Search(Clause("title", sought))) == expected, sought


def test_a_corrected_heading_shows_as_corrected(sample):
    sample.load([record("one", author="Muller, a."), record("two", author="Gone")])
    sample.load([record("one", author="Müller, A.")])
    sample.delete(["two"])
    assert [(heading.display, heading.records) for heading in sample.scan("author", "").after] == [("Müller, A.", 1)]
