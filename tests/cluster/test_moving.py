"""`reindex --engine` to the cluster and back, under a running server."""

import os

from tests.cluster.libraries import behind_alias, ids, indexes, library_on, maps
from tests.cluster.nodes import ask
from tests.cluster.readers import searching
from tests.support.running import eventually, serving, zakros
from tests.support.yaz import Zoom
from zakros.indexer.engines.opensearch.indexes import RETIRED_SECONDS
from zakros.indexer.storage.state import IndexFolder


def test_to_the_cluster_and_back_without_a_pause(cluster, tmp_path):
    library_on(cluster.urls, tmp_path, maps(range(100)), "tantivy", shards=3, replicas=0)
    folder = IndexFolder(tmp_path, "books")
    with serving(tmp_path) as server, Zoom(server.z3950_port, "books") as zoom:
        with searching(server, "map") as answers:
            moved = zakros(tmp_path, "reindex", "books", "--engine", "opensearch")
            assert moved.stdout == "books: 100 records indexed by opensearch\n"
            first, open_set = behind_alias(cluster), zoom.search("map")
            settings = ask(f"{cluster.urls[0]}/{first}/_settings")[first]["settings"]["index"]
            assert (settings["number_of_shards"], settings["number_of_replicas"]) == ("3", "0")

            zakros(tmp_path, "reindex", "books")
            second = behind_alias(cluster)
            assert second != first
            answers.await_more()

            zakros(tmp_path, "reindex", "books", "--engine", "tantivy")
            assert folder.read().engine == "tantivy"
        assert (answers.counts, answers.diagnostics) == ({100}, set())
        assert open_set.ids(90) == ids(range(90, 100))

        assert indexes(cluster) == sorted([first, second])
        for file in folder.path.glob("*.retired"):
            os.utime(file, (0, file.stat().st_mtime - RETIRED_SECONDS))
        eventually(lambda: not indexes(cluster) and not list(folder.path.glob("*.retired")))
        assert zoom.count("map") == 100
