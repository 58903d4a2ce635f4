from collections import Counter

import pytest

from tests.support.engines import SampleLibrary, record
from zakros.indexer.building.builder import IndexBuilder
from zakros.net.blocking import run_to_end


@pytest.mark.parametrize("query", ["cql.allRecords = 1", "title = few"])
def test_the_commonest_come_first_however_many_there_are(tmp_path, query):
    sample, authors = SampleLibrary(tmp_path), {}
    for load in range(2):
        some = {f"{load}-{n}": [f"Writer {n}", f"Writer {n * n % 211}"] if n % 9 else [] for n in range(300)}
        sample.load([record(key, title="few" if len(key) < 4 else "many", author=names) for key, names in some.items()])
        sample.load([record(f"other-{load}", title="between")], "maps")
        authors |= some
    expected = Counter(name for key in sample.ids(query) for name in set(authors.get(key, ())))
    found = run_to_end(sample.search(query).facets(["author"], 1000))["author"]
    assert {heading.display: heading.records for heading in found} == expected
    [own] = [part for name, part in sample.search(query).parts.items() if name == "books"]
    first = run_to_end(own.facets(["author"], 150))["author"]
    assert [heading.records for heading in first] == sorted(expected.values(), reverse=True)[:150]


def test_counts_stay_right_across_a_rebuild(tmp_path):
    def counts():
        found = run_to_end(sample.search("cql.allRecords = 1").facets(["author"], 10))["author"]
        return {heading.display: heading.records for heading in found}

    sample = SampleLibrary(tmp_path, records=[record("a", author="Ann"), record("b", author="Ben")])
    assert counts() == {"Ann": 1, "Ben": 1}
    sample.load([record("b", author="Ann"), record("c", author="Cy")])
    IndexBuilder(sample.workspace.store, lambda: sample.workspace.config.collection("books")).update(rebuild=True)
    assert counts() == {"Ann": 2, "Cy": 1}


@pytest.mark.parametrize(
    ("reader", "shown"),
    [("en", {"Crete", "Ḥalab"}), ("el", {"Κρήτη", "Ḥalab"}), ("fr", {"Crete", "Ḥalab"}), ("ar", {"Crete", "حلب"})],
)
def test_a_value_is_listed_once_as_it_would_be_displayed(tmp_path, reader, shown):
    subjects = [{"en": "Crete", "el": "Κρήτη"}, {None: "Ḥalab", "ar": "حلب"}]
    results = SampleLibrary(tmp_path, records=[record("a", subject=subjects)]).search("cql.allRecords = 1")
    assert {heading.display for heading in run_to_end(results.facets(["subject"], 10, reader))["subject"]} == shown
