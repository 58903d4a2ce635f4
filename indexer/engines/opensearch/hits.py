"""Exact counts, and any number of hits in order."""

import hashlib
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from zakros.indexer.engine import Matches
from zakros.indexer.engines.opensearch.cluster import Cluster, ClusterError, whole
from zakros.indexer.engines.opensearch.documents import Json
from zakros.indexer.workload import Budget

PAGE = 10_000  # the most that the cluster gives at once
_COUNTS_AT_ONCE = 100
_CHECKED = ("timed_out", "_shards", "hits.total")


class HitReader:
    def __init__(self, cluster: Cluster, index_name: str, budget: Budget) -> None:
        self._cluster = cluster
        self._index = index_name
        self._budget = budget

    def counts(self, queries: Sequence[Json]) -> list[int]:
        wanted = ",".join(f"responses.{key}" for key in (*_CHECKED, "error", "status"))
        counts = []
        for at in range(0, len(queries), _COUNTS_AT_ONCE):
            shared = {"size": 0, "track_total_hits": True, "timeout": self._timeout()}
            lines = [line for query in queries[at : at + _COUNTS_AT_ONCE] for line in ({}, {"query": query, **shared})]
            replies = self._ask(f"/{self._index}/_msearch", lines, filter_path=wanted)["responses"]
            counts += [whole(reply)["hits"]["total"]["value"] for reply in replies]
        return counts

    def read(self, query: Json, name: str, limit: int = sys.maxsize, ranked: bool = False) -> Matches:
        """Gives each hit's value of the field `name`."""
        body = {"query": query, "sort": ["_score"] * ranked + list(dict.fromkeys(("seq", name)))}
        # Copies of a shard differ a little in their statistics, so one query always goes to the same copies.
        options = {"preference": hashlib.sha256(repr(query).encode()).hexdigest()[:8]}
        if ranked and self._cluster.settings.shards > 1:
            options["search_type"] = "dfs_query_then_fetch"
        total, rows = self._pages(f"/{self._index}/_search", body, min(limit, PAGE) if ranked else limit, options)
        if ranked and len(rows) < min(limit, total):
            with self._point_in_time(options.pop("preference")) as point:
                total, rows = self._pages("/_search", {**body, "pit": point}, limit, options)
        return Matches(total, [row[-1] for row in rows], [row[0] for row in rows] if ranked else [])

    def _pages(self, path: str, body: Json, limit: int, options: dict[str, str]) -> tuple[int, list[Any]]:
        """The total, and each hit's sort values."""
        wanted = ",".join((*_CHECKED, "hits.hits.sort"))
        total, rows = limit, list[Any]()
        while len(rows) < min(limit, total):
            page = {**body, "size": min(limit - len(rows), PAGE), "stored_fields": "_none_", "timeout": self._timeout()}
            page |= {"search_after": rows[-1], "track_total_hits": False} if rows else {"track_total_hits": True}
            reply = self._ask(path, page, filter_path=wanted, allow_partial_search_results="false", **options)
            hits = whole(reply).get("hits", {})
            total = total if rows else hits["total"]["value"]
            rows += [hit["sort"] for hit in hits.get("hits", ())]
            if total and "hits" not in hits:
                raise ClusterError(503, f"it counted {total} hits and gave {len(rows)}")
        return total, rows

    @contextmanager
    def _point_in_time(self, preference: str) -> Iterator[Json]:
        """Scores move with each commit, so ranked pages need one. It lasts for one call: a node allows only 300."""
        keep_alive = f"{self._seconds() + 5:.0f}s"
        path = f"/{self._index}/_search/point_in_time"
        made = self._ask(path, None, keep_alive=keep_alive, preference=preference, allow_partial_pit_creation="false")
        try:
            yield {"id": made["pit_id"]}
        finally:
            with suppress(ClusterError):  # then it expires
                self._cluster.ask("DELETE", "/_search/point_in_time", {"pit_id": [made["pit_id"]]}, 2)

    def _ask(self, path: str, body: object, **parameters: str) -> Any:
        return self._cluster.ask("POST", path, body, self._seconds() + 1, **parameters)

    def _seconds(self) -> float:
        self._budget.check()
        return max(self._budget.deadline - time.monotonic(), 0.001)

    def _timeout(self) -> str:
        return f"{self._seconds() * 1000:.0f}ms"
