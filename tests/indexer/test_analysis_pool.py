"""Batches that child processes analyse, some of them while the load is still being stored."""

import time

import psutil
import pytest

from tests.support.engines import SampleLibrary, record
from zakros.app import loading
from zakros.indexer.building import builder, head_start
from zakros.model.errors import ZakrosError
from zakros.model.read_events import Found

VOLUMES = [record(f"r{at}", title=f"Τόμος {at % 3}", **{"corp-author": f"Body {29 - at:02}"}) for at in range(30)]


@pytest.fixture
def taken(monkeypatch):
    """How many batches of each head start were used. Batches are small, and each is done before the next record."""
    counts, take = [], head_start.HeadStart.take
    keep_busy = head_start.HeadStart.keep_busy

    def counting(*arguments):
        counts.append(len(jobs := take(*arguments)))
        return jobs

    def waiting(self):
        keep_busy(self)
        while self._jobs and not self._jobs[-1].done():
            time.sleep(0.01)

    for module in (builder, head_start):
        monkeypatch.setattr(module, "BATCH_RECORDS", 7)
    for module in (builder, head_start):
        monkeypatch.setattr(module, "PROCESSES", 2)
    monkeypatch.setattr(loading, "_RECORDS_BETWEEN_LOOKS", 1)
    monkeypatch.setattr(head_start.HeadStart, "take", counting)
    monkeypatch.setattr(head_start.HeadStart, "keep_busy", waiting)
    yield counts
    assert not [child for child in psutil.Process().children() if "analysis_pool" in " ".join(child.cmdline())]


def titles(sample):
    return [(one.display, one.records) for one in sample.scan("title", "").after]


def load(sample, records, **options):
    loading.load_events(sample.workspace, "books", (Found("", one) for one in records), engine="tantivy", **options)


def test_a_head_start_gives_the_same_index(tmp_path, taken):
    sample = SampleLibrary(tmp_path, "tantivy", VOLUMES)
    assert taken == [4]
    assert sample.ids("cql.allRecords = 1 sortBy author") == [f"r{at}" for at in reversed(range(30))]
    assert titles(sample) == [(f"Τόμος {at}", 10) for at in range(3)]


def test_a_record_that_the_load_replaces_later_is_not_indexed(tmp_path, taken):
    sample = SampleLibrary(tmp_path)
    load(sample, [*VOLUMES, record("r0", title="Atlas")], on_duplicate="last")
    assert taken == [0]
    assert titles(sample) == [("Atlas", 1), ("Τόμος 0", 9), ("Τόμος 1", 10), ("Τόμος 2", 10)]


def test_a_field_hidden_during_the_load_is_not_indexed(tmp_path, taken):
    def then_hide():
        yield from VOLUMES
        sample.workspace.configure("books", {"fields": {"corp-author": {"hidden": True}}})

    sample = SampleLibrary(tmp_path)
    load(sample, then_hide())
    assert taken == [0]
    assert (sample.ids("body"), len(sample.ids("τομος"))) == ([], 30)


def test_a_load_that_fails_leaves_no_child(tmp_path, taken):
    def then_fail():
        yield from VOLUMES
        raise ZakrosError("the file is cut short")

    sample = SampleLibrary(tmp_path)
    with pytest.raises(ZakrosError, match="cut short"):
        load(sample, then_fail())
    assert sample.workspace.store.count("books") == 0
