"""OpenSearch's own limits, at their defaults, do not show in the answers."""

from collections import Counter

import pytest

from tests.cluster.libraries import behind_alias, cluster_setting, ids, library_on
from tests.cluster.nodes import ask
from tests.support.engines import ids_in, record
from zakros.indexer.engine import Phrase, Term
from zakros.indexer.engines.opensearch import OpenSearchEngine
from zakros.indexer.workload import Budget
from zakros.model.diagnostics import Diagnostic
from zakros.model.query import MASK_MANY, And, AndNot, Clause, Match, Or
from zakros.model.results import SortKey
from zakros.model.source import Search
from zakros.net.blocking import run_to_end

HITS = range(10_400)
MAP = Clause("title", "map")


def title(number):
    return f"Map w{number}" + " sheet" * (number % 3)


def year(number):
    return 1000 + number * 7 % 1000


@pytest.fixture(scope="module")
def sample(cluster, tmp_path_factory):
    records = [record(f"m{number}", title=title(number), date=str(year(number))) for number in HITS]
    records.append(record("globe", title="Globe", date="2001"))
    return library_on(cluster.urls, tmp_path_factory.mktemp("limits"), records, shards=2, replicas=0)


def open_points_in_time(cluster):
    return ask(f"{cluster.urls[0]}/_nodes/stats/indices/search?filter_path=**.point_in_time_current")


def test_the_count_is_exact_and_pages_go_past_10000(sample):
    results = sample.search(Search(MAP))
    assert results.count == len(HITS)
    assert ids_in(results, 9_995, 10) == ids(HITS[9_995:10_005])
    assert ids_in(results, len(HITS) - 2, 10) == ids(HITS[-2:])


def test_ranked_pages_past_10000_give_each_record_once_though_scores_move(sample, cluster):
    results = sample.search(Search(Clause("title", "map sheet", Match.ANY), ranked=True))
    first = ids_in(results, 0, 50)
    sample.load([record(f"s{number}", title="Sheet") for number in range(300)])
    paged = first + ids_in(results, 50, len(HITS))
    sample.delete([f"s{number}" for number in range(300)])
    assert sorted(paged) == sorted(ids(HITS))
    assert set(paged[-len(HITS[::3]) :]) == set(ids(HITS[::3]))  # those without the rarer word
    nodes = open_points_in_time(cluster)["nodes"].values()
    assert [node["indices"]["search"]["point_in_time_current"] for node in nodes] == [0, 0]


def test_a_sort_covers_every_hit(sample):
    results = sample.search(Search(MAP, sort=(SortKey("date", descending=True),)))
    expected = ids(sorted(HITS, key=year, reverse=True))
    assert (ids_in(results, 0, 30), ids_in(results, 10_300, 100)) == (expected[:30], expected[10_300:])


def test_facets_count_every_hit(sample):
    facets = run_to_end(sample.search(Search(MAP)).facets(["year"], 2000))
    assert {int(heading.term): heading.records for heading in facets["year"]} == Counter(map(year, HITS))


def test_result_sets_hold_no_points_in_time(sample, cluster):
    with cluster_setting(cluster, "search.max_open_pit_context", 0):
        results = sample.search(Search(Clause("anything", "map"), ranked=True))
        assert len(ids_in(results, 2000, 10)) == 10
        assert ids_in(sample.search(Search(MAP)), 10_100, 1) == ["m10100"]
        with pytest.raises(Diagnostic) as refusal:
            ids_in(results, 10_100, 1)
        assert refusal.value.kind in ("overloaded", "temporary-fault")
    assert len(ids_in(results, 10_100, 1)) == 1


def words(numbers):
    return " ".join(f"w{number}" for number in numbers)


ONES = [number for number in HITS if str(number)[0] == "1"]  # 1,511 of them
BEYOND_1024_CLAUSES = {
    "any": (Clause("anything", words(range(1500)), Match.ANY), range(1500)),
    "all": (Clause("title", words(range(1500)), Match.ALL), []),
    "truncation": (Clause("title", f"w1{MASK_MANY}"), ONES),
    "phrase": (Clause("title", f"map w1{MASK_MANY} sheet", Match.PHRASE), [number for number in ONES if number % 3]),
    "phrases": (Or(tuple(Clause("anything", f"map w{at}", Match.PHRASE) for at in range(600))), range(600)),
    "and": (
        And((Clause("title", words(range(900)), Match.ANY), Clause("title", words(range(890, 1800)), Match.ANY))),
        range(890, 900),
    ),
    "not": (
        AndNot(Clause("title", words(range(900)), Match.ANY), Clause("title", words(range(5, 1000)), Match.ANY)),
        range(5),
    ),
}


@pytest.mark.parametrize("ranked", [False, True])
@pytest.mark.parametrize("kind", BEYOND_1024_CLAUSES)
def test_more_clauses_than_the_cluster_allows(sample, kind, ranked):
    query, expected = BEYOND_1024_CLAUSES[kind]
    assert sorted(sample.ids(Search(query, ranked))) == sorted(ids(expected))


def test_long_terms_are_neither_cut_nor_refused(sample, tmp_path):
    """The cluster cuts a token at 255 UTF-16 units, and refuses one of over 32,766 bytes."""
    tokens = [start + end for start in ("x" * 254, "x" * 255, "𠀀" * 128, "ω" * 20_000) for end in "ab"]
    engine = OpenSearchEngine(tmp_path / "data/indexes/long/build/engine", sample.workspace.configure("long", {}))
    engine.create()
    writer = engine.writer()
    writer.add([(seq, {"title": f"before {token} after"}) for seq, token in enumerate(tokens, 1)])
    writer.deliver()
    writer.commit()
    writer.close()
    searcher = engine.searcher()
    for seq, token in enumerate(tokens, 1):
        for node in (Term("title", token), Phrase("title", ("before", token, "after"))):
            assert searcher.find(node, 10, False, Budget(60)).seqs == [seq]


def test_more_fields_than_the_cluster_maps(cluster, tmp_path):
    wide = record("wide", **{f"field{number}": f"value{number}" for number in range(1100)})
    sample = library_on(cluster.urls, tmp_path, [wide], alias="zakros-wide")
    assert sample.ids(Search(Clause("field1099", "value1099"))) == ["wide"]
    assert sample.ids(Search(Clause("field1099", "value1"))) == []
    index = behind_alias(cluster, "zakros-wide")
    assert len(ask(f"{cluster.urls[0]}/{index}/_mapping")[index]["mappings"]["properties"]) < 20
