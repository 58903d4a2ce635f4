"""Slow searches leave room for quick ones, and one search takes one place however many collections it covers."""

import asyncio
import threading
from dataclasses import replace

import pytest

from tests.support.engines import SampleLibrary, record
from zakros import Library
from zakros.config.settings.limits import Limits
from zakros.indexer import workload
from zakros.indexer.building import builder
from zakros.indexer.searching import planning
from zakros.indexer.storage.state import IndexFolder
from zakros.indexer.workload import CLIENT, Client, Workload
from zakros.model.diagnostics import Diagnostic
from zakros.net.blocking import run_to_end

LIMITS = replace(Limits(), search_seconds=300)


def endless(until):
    def work(budget):
        budget.costly()
        while not until.is_set():
            budget.check()

    return work


def quick(budget):
    budget.costly()
    return "answered"


def test_a_quick_search_passes_any_number_of_slow_ones(monkeypatch):
    monkeypatch.setattr(workload, "_FIRST_TURN_SECONDS", 0.001)

    async def crowded():
        queue, done = Workload(), threading.Event()
        slow = [asyncio.create_task(queue.run(endless(done), LIMITS)) for _ in range(2 * workload._FIRST_TURNS)]
        await asyncio.sleep(0)
        answer, running = await queue.run(quick, LIMITS), sum(not one.done() for one in slow)
        done.set()
        await asyncio.gather(*slow)
        return answer, running

    assert run_to_end(crowded()) == ("answered", 2 * workload._FIRST_TURNS)


def test_slow_work_ends_when_its_client_has_gone():
    async def abandoned():
        CLIENT.set(client := Client())
        task = asyncio.create_task(Workload().run(endless(threading.Event()), LIMITS))
        await asyncio.sleep(0)
        client.gone = True
        await task

    with pytest.raises(Diagnostic, match="client has gone"):
        run_to_end(abandoned())


def test_a_search_over_more_collections_than_the_queue_has_places(tmp_path):
    library = Library.create(tmp_path)
    (tmp_path / "zakros.toml").write_text("[limits]\nwaiting_searches = 2\n")
    (file := tmp_path / "one.csv").write_text("id,title\n1,Harbour\n")
    for number in range(6):
        library.load(f"c{number}", [file], engine="whoosh")
    assert Library(tmp_path).search("harbour").count == 6


def test_neighbours_in_a_proximity_search_are_not_read(tmp_path, monkeypatch):
    titles = {"beside": "United States", "near": "United sovereign states", "far": "United a b c d states"}
    sample = SampleLibrary(tmp_path, "tantivy", [record(name, title=title) for name, title in titles.items()])
    read, keys = [], planning.RecordKeys
    monkeypatch.setattr(planning, "RecordKeys", lambda one, *rest: read.append(one.id) or keys(one, *rest))
    assert sorted(sample.ids("united prox/distance<=3 states")) == ["beside", "near"]
    assert sorted(set(read)) == ["far", "near"]


@pytest.mark.parametrize(("named", "engines"), [(None, ["whoosh", "tantivy", "tantivy"]), ("whoosh", ["whoosh"] * 3)])
def test_auto_moves_a_growing_collection_and_a_named_engine_stays(tmp_path, monkeypatch, named, engines):
    monkeypatch.setattr(builder, "TANTIVY_ABOVE", 5)
    library, used = Library.create(tmp_path), []
    for count in (2, 8, 1):
        (file := tmp_path / "books.csv").write_text("id,title\n" + "".join(f"{n},Map\n" for n in range(count)))
        library.load("books", [file], engine=named, replace=True)
        used.append(IndexFolder(tmp_path, "books").read().engine)
        assert library.search("map").count == count
    assert used == engines
