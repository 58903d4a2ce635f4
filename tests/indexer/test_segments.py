"""Facets and sorting on an index that was updated in part, against what the records themselves say."""

import random
from collections import Counter

import pytest

from tests.support.engines import ENGINES, SampleLibrary, ids_in, record
from tests.support.marc import record as marc_record
from zakros.indexer.building import builder, segment_writer
from zakros.indexer.searching import results, sorting
from zakros.indexer.storage import ranks
from zakros.indexer.storage.state import IndexFolder
from zakros.model.facets import PERIODS
from zakros.net.blocking import run_to_end

EVERYTHING = "cql.allRecords = 1"


def counts(sample, name, query=EVERYTHING, limit=1000, **options):
    found = run_to_end(sample.search(query).facets([name], limit, **options))[name]
    return {heading.display: heading.records for heading in found}


@pytest.fixture
def small_segments(monkeypatch):
    for module, name, value in [
        (builder, "BATCH_RECORDS", 20),
        (builder, "PROCESSES", 1),
        (segment_writer, "MOST_ROWS", 60),
        (segment_writer, "_FEW_ROWS", 3),
        (results, "_ON_LOOP_HITS", 5),
        (sorting, "_SORTED_BY_ITSELF", 5),
        (ranks, "_SAVED_FROM", 5),
    ]:
        monkeypatch.setattr(module, name, value)


@pytest.mark.parametrize("engine", ENGINES)
def test_counts_and_orders_stay_right_through_loads_and_deletions(tmp_path, small_segments, engine):
    chance, sample, held = random.Random(1), SampleLibrary(tmp_path, engine), {}

    def invented():
        return {
            "title": f"{chance.choice('abcdαβ')}{chance.randrange(9)} {'rare' if chance.random() < 0.2 else 'usual'}",
            "author": [f"Writer {chance.randrange(40)}" for _ in range(chance.randrange(3))],
            "date": [str(chance.randrange(1950, 2000)) for _ in range(chance.randrange(3))],
        }

    for size in (150, 1, 1, 12, 0, 2, 40, 1):
        changed = {f"r{number}": invented() for number in chance.sample(range(220), size)}
        gone = chance.sample(sorted(held.keys() - changed.keys()), 2) if held else []
        held = {key: fields for key, fields in held.items() if key not in (*gone, *changed)} | changed
        if changed:
            sample.load([record(key, **fields) for key, fields in changed.items()])
        sample.delete(gone)
        for word in ("rare", "usual"):
            hits = {key: fields for key, fields in held.items() if word in fields["title"]}
            assert counts(sample, "author", word) == Counter(one for hit in hits.values() for one in set(hit["author"]))
            periods = counts(sample, PERIODS, word)
            assert 1 < len(periods) <= 10
            for period, records in periods.items():
                first, last = period.split("/")
                assert records == sum(any(first <= year <= last for year in hit["date"]) for hit in hits.values())
            newest = sorted(hits, key=lambda key: (-int([*hits[key]["date"], 0][0]), hits[key]["title"]))
            found = sample.search(f"{word} sortBy date/sort.descending title")
            assert ids_in(found) == newest
            assert ids_in(found, len(newest) // 2, 5) == newest[len(newest) // 2 :][:5]
            greek_first = sorted(hits, key=lambda key: (hits[key]["title"] < "α", hits[key]["title"]))
            assert sample.ids(f"{word} sortBy title/sort.locale=el") == greek_first
    folder = IndexFolder(tmp_path, "books")
    state = folder.read()
    assert 2 < len(state.segments) < 10
    assert {file.name for file in (folder.path / state.build).glob("*.columns")} == set(state.segments)


def test_a_small_load_leaves_the_large_segment_alone_and_a_damaged_order_is_made_again(tmp_path, small_segments):
    sample = SampleLibrary(tmp_path, records=[record(f"r{n}", title=f"{'bα'[n % 2]}{n:02}") for n in range(50)])
    folder = IndexFolder(tmp_path, "books")
    in_greek = sample.ids(f"{EVERYTHING} sortBy title/sort.locale=el")
    before = {file: file.stat().st_mtime_ns for file in (folder.path / folder.read().build).glob("[0-9]*")}
    assert {file.suffix for file in before} == {".columns", ".ranks"}
    sample.load([record("new", title="α")])
    assert sample.ids(f"{EVERYTHING} sortBy title/sort.locale=el") == ["new", *in_greek]
    assert {file: file.stat().st_mtime_ns for file in before} == before
    saved = next(file for file in before if file.suffix == ".ranks")
    saved.write_bytes(saved.read_bytes()[::-1])
    sample.directory = sample.workspace.directory()
    assert sample.ids(f"{EVERYTHING} sortBy title/sort.locale=el") == ["new", *in_greek]


def test_a_heading_counts_where_a_collection_has_it_only_as_a_short_form(tmp_path):
    sample = SampleLibrary(tmp_path, records=[record("a", subject="Water")])
    sample.load([marc_record("001 b", "650  0$aWater$xPollution.")], "marc")
    assert counts(sample, "subject")["Water"] == sample.search('subject == "water"').count == 2


def test_a_heading_that_leads_nowhere_can_lead_over_all_collections(tmp_path):
    sample = SampleLibrary(tmp_path)
    for name in "abc":
        own = [record(f"{n}", subject=[f"{name}{k}" for k in range(9)] + ["Shared"] * (n < 2)) for n in range(3)]
        sample.load(own, name)
    assert counts(sample, "subject", limit=1) == {"Shared": 6}
    assert counts(sample, "subject", containing="SHA") == {"Shared": 6}


def test_types_and_online_are_worked_out_and_found_by_no_word(tmp_path):
    sample = SampleLibrary(
        tmp_path,
        records=[
            record("a", type=["PhD thesis", "Microfiche"], url="https://example.org/a"),
            record("b", isbn="0306406152", url="C:/papers/b.pdf"),
            record("c", title="Untyped"),
        ],
    )
    assert counts(sample, "resource-type") == {"thesis": 1, "microform": 1, "book": 1, "other": 1}
    assert sample.ids("is-online = 1") == sample.ids("type = διατριβή") == ["a"]
    assert sample.ids("book or διατριβή or other") == []
