"""Nodes are killed under a running server. No record is lost, and no answer is silently short."""

import re
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.cluster.libraries import ids, library_on, map_file, maps
from tests.cluster.nodes import ask
from tests.cluster.readers import searching
from tests.support.running import eventually, serving, zakros
from tests.support.sru_requests import search
from tests.support.yaz import Refused, Zoom

BEFORE, AFTER = 200, 12_000


@pytest.fixture(scope="module")
def sample(cluster, tmp_path_factory):
    """`books` has two copies of each shard, and `bare` has one."""
    sample = library_on(cluster.urls, tmp_path_factory.mktemp("loss"), maps(range(BEFORE)), shards=2)
    sample.workspace.configure("bare", {"opensearch": {"replicas": 0}})
    sample.load(maps(range(50)), "bare")
    sample.engine = "tantivy"
    sample.load(maps(range(3)), "local")
    cluster.start()
    return sample


@pytest.fixture(scope="module")
def server(sample):
    with serving(sample.workspace.root) as server:
        yield server


def count(server, database):
    """None for a diagnostic."""
    reply = search(server, "map", f"/sru/{database}", maximumRecords=0)
    return None if reply.diagnostic else reply.count


def test_a_node_is_killed_during_a_load(cluster, server, tmp_path):
    def indexed():
        stats = ask(f"{cluster.urls[0]}/zakros-books/_stats/indexing")
        return stats["_all"]["primaries"]["indexing"]["index_total"]

    file = map_file(tmp_path / "maps.csv", range(BEFORE, AFTER))
    with searching(server, "map") as answers, ThreadPoolExecutor(1) as pool:
        load = pool.submit(zakros, server.library, "load", "books", file)
        eventually(lambda: load.done() or indexed() > BEFORE + 100, 120)
        cluster.kill(1)
        assert answers.counts == {BEFORE} and not load.done()
        assert load.result().stdout.endswith(f"it has {AFTER} records, indexed by opensearch\n")
    assert answers.counts == {BEFORE, AFTER}
    assert answers.diagnostics <= {2}
    with Zoom(server.z3950_port, "books") as zoom:
        assert zoom.search("map").ids(AFTER - 5) == ids(range(AFTER - 5, AFTER))

        # Half of `bare` went with the node, and the cluster would gladly answer from the other half.
        assert 0 < ask(f"{cluster.urls[0]}/zakros-bare/_count?q=title:map")["count"] < 50
        zoom.set(databaseName="bare")
        with pytest.raises(Refused) as refusal:
            zoom.count("map")
        assert (refusal.value.number, count(server, "bare")) == (2, None)
    assert re.findall(r"cluster (\w+)", zakros(server.library, "status").stdout) == ["red", "yellow"]

    cluster.start()
    assert eventually(lambda: count(server, "bare")) == 50


def test_the_manager_is_killed_during_searches_and_then_the_last_node(cluster, sample, server, tmp_path):
    cluster.start()
    total = sample.workspace.store.count("books")
    with searching(server, "@attr 2=102 map") as answers, Zoom(server.z3950_port, "books") as zoom:
        open_set = zoom.search("map")
        cluster.kill(0)
        answers.await_more()
        assert open_set.ids(total - 5) == ids(range(total - 5, total))  # from the node that missed most of the load
    assert answers.counts == {total}
    assert answers.diagnostics <= {2}

    cluster.kill(1)
    load = zakros(server.library, "load", "books", map_file(tmp_path / "one.csv", [total]))
    assert "not yet indexed" in load.stdout
    assert (count(server, "books"), count(server, "local")) == (None, 3)
    everywhere = search(server, "map", "/sru")
    assert everywhere.count == 3
    assert {failure.get("collection") for failure in everywhere.root.iterfind(".//{*}failure")} == {"books", "bare"}
    assert b"results may be missing" in (page := server.get("/search", q="map"))
    assert not any(url.encode() in page + everywhere.body for url in cluster.urls)

    cluster.start()
    eventually(lambda: count(server, "books") == total + 1, 120)
