"""Every engine gives the oracle's records, through loads, updates and deletions."""

import random
from collections import Counter

import pytest

from tests.indexer.conformance import oracle
from tests.indexer.conformance.generating import a_query, a_record, sort_keys
from tests.support.engines import ENGINES, SampleLibrary, ids_in
from zakros.indexer.searching import sorting
from zakros.model.query import Clause, Everything, Match
from zakros.model.source import Search
from zakros.net.blocking import run_to_end


@pytest.fixture(scope="module", params=[(engine, seed) for engine in ENGINES for seed in (1, 2)], ids=str)
def changed(request, tmp_path_factory):
    """A sample after rounds of changes, its records in the order of their last change, and the generator."""
    engine, seed = request.param
    draw, sample, records = random.Random(seed), SampleLibrary(tmp_path_factory.mktemp(engine), engine), {}
    for size in (70, 25, 3, 1, 1, 1, 1, 10):
        loaded = [a_record(draw, f"r{number}") for number in draw.sample(range(100), size)]
        sample.load(loaded)
        deleted = draw.sample(sorted(records), min(len(records), size // 3))
        records = {one.id: one for one in records.values() if one.id not in {new.id for new in loaded}}
        records |= {one.id: one for one in loaded}
        sample.delete(deleted)
        records = {key: one for key, one in records.items() if key not in deleted}
        query = a_query(draw, loaded)
        assert sample.ids(Search(query)) == [key for key, one in records.items() if oracle.matches(query, one)]
    return sample, list(records.values()), draw


def test_hits(changed):
    sample, records, draw = changed
    with_hits = 0
    for _ in range(250):
        query = a_query(draw, records)
        expected = [one.id for one in records if oracle.matches(query, one)]
        with_hits += 0 < len(expected) < len(records)
        assert sample.ids(Search(query)) == expected, query
        assert sorted(sample.ids(Search(query, ranked=True))) == sorted(expected), query
    assert with_hits > 150


@pytest.mark.parametrize("sorted_by_itself", [2000, 0])
def test_order(changed, monkeypatch, sorted_by_itself):
    monkeypatch.setattr(sorting, "_SORTED_BY_ITSELF", sorted_by_itself)
    sample, records, draw = changed
    for _ in range(30):
        query, keys, language = a_query(draw, records), sort_keys(draw), draw.choice(["en", "el", "sv"])
        expected = oracle.in_order([one for one in records if oracle.matches(query, one)], keys, language)
        assert sample.ids(Search(query, sort=keys, language=language)) == [one.id for one in expected], (query, keys)


@pytest.mark.parametrize("ranked", [False, True])
def test_pages_give_each_record_once(changed, ranked):
    sample, records, _ = changed
    results = sample.search(Search(Clause("anything", "map old of fish lodz", Match.ANY), ranked))
    paged = [one for start in range(0, results.count, 7) for one in ids_in(results, start, 7)]
    assert len(set(paged)) == len(paged) == results.count > len(records) / 2


@pytest.mark.parametrize("point", ["title", "subject", "shelf", "notes", "anything"])
def test_a_scan_of_words_lists_those_of_the_published_records(changed, point):
    sample, records, _ = changed
    counts = Counter(word for one in records for word in set().union(*oracle.readings(one, point)))
    listed = {heading.term: heading.records for heading in sample.scan(point, "", after=200, words=True).after}
    assert list(listed) == sorted(listed)
    assert {word: listed.get(word) for word in oracle.VOCABULARY} == {
        word: counts.get(word) for word in oracle.VOCABULARY
    }


@pytest.mark.parametrize("language", [None, "sv"])
@pytest.mark.parametrize("point", ["subject", "notes"])
def test_a_search_reproduces_a_scan_of_values(changed, point, language):
    sample, records, _ = changed
    headings = sample.scan(point, "", after=1000, language=language).after
    written = {" ".join(words) for one in records for words in list(oracle.readings(one, point))[::4]}
    assert written <= {heading.term for heading in headings}
    for heading in headings[::5]:
        assert sample.search(Search(Clause(point, heading.term, Match.EXACT))).count == heading.records
    around = sample.scan(point, "m", 5, 5, language=language)
    at = headings.index(around.after[0])
    assert around.before + around.after == headings[at - 5 : at + 5]


def test_facets(changed):
    sample, records, draw = changed
    for query in [Everything(), *(a_query(draw, records) for _ in range(10))]:
        found = [one for one in records if oracle.matches(query, one)]
        facets = run_to_end(sample.search(Search(query)).facets(["year", "author"], 1000))
        assert {int(heading.term): heading.records for heading in facets["year"]} == Counter(
            filter(None, map(oracle.year_of, found))
        )
        authors = Counter(key for one in found for key in {" ".join(words) for words in oracle.readings(one, "author")})
        assert all(authors[heading.term] == heading.records for heading in facets["author"])
        assert bool(facets["author"]) == bool(authors)
