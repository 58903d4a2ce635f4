"""Searches one generation of an index. An answer is whole, or it is a diagnostic."""

import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

from zakros.indexer.engine import OUTAGES, Among, EngineUnavailable, Matches, Node
from zakros.indexer.engines.opensearch.clause_limit import within_limit
from zakros.indexer.engines.opensearch.cluster import Cluster, ClusterError, IndexLost
from zakros.indexer.engines.opensearch.documents import Json, as_of
from zakros.indexer.engines.opensearch.hits import HitReader
from zakros.indexer.engines.opensearch.indexes import locate
from zakros.indexer.engines.opensearch.ledger import Ledger
from zakros.indexer.engines.opensearch.queries import query_of
from zakros.indexer.workload import Budget
from zakros.model.diagnostics import Diagnostic

T = TypeVar("T")
_RETRY_PAUSES = (0.05, 0.25)  # a search that was running on a node as it died finds another copy the next time


class Unanswered(EngineUnavailable):
    """In words for readers. It is no sign of a damaged index, whatever its kind."""

    def __init__(self, kind: str, detail: str = "") -> None:
        Diagnostic.__init__(self, kind, detail)


class ClusterSearcher:
    quick = False

    def __init__(self, cluster: Cluster, alias: str, ledger: Ledger, front_end: bool) -> None:
        self._cluster = cluster
        self._alias = alias
        self._ledger = ledger
        self._front_end = front_end  # its store numbers the versions differently, so it knows them by fingerprint
        self._state = ledger.state()
        self._place = self._state.place
        self._rankings = Rankings()
        self._logged = ""

    def find(self, node: Node, limit: int, ranked: bool, budget: Budget) -> Matches:
        matches = self._answer(lambda reader: self._find(reader, node, max(limit, 1), ranked), budget)
        return self._rankings.continued(node, matches) if ranked else matches

    def count(self, nodes: Sequence[Node], budget: Budget) -> list[int]:
        return self._answer(lambda reader: reader.counts([self._query(reader, node) for node in nodes]), budget)

    def _find(self, reader: HitReader, node: Node, limit: int, ranked: bool) -> Matches:
        if not self._front_end:
            return reader.read(self._query(reader, node), "seq", limit, ranked)
        matches = reader.read(self._query(reader, node), "fingerprint", limit, ranked)
        return matches._replace(seqs=self._ledger.seqs(matches.seqs, self._state.generation))

    def _query(self, reader: HitReader, node: Node) -> Json:
        def resolve(part: Node) -> Among:
            return Among(tuple(self._find(reader, part, self._state.records + 1, False).seqs))

        return as_of(self._place.generation, query_of(within_limit(node, resolve), self._among))

    def _among(self, seqs: Sequence[int]) -> Json:
        if self._front_end:
            return {"terms": {"fingerprint": [*self._ledger.fingerprints(seqs, self._state.generation).values()]}}
        return {"terms": {"seq": seqs}}

    def _answer(self, work: Callable[[HitReader], T], budget: Budget) -> T:
        budget.costly()
        attempt = partial(self._attempt, work, budget)
        try:
            for pause in _RETRY_PAUSES:
                try:
                    return attempt()
                except ClusterError as error:
                    if error.status < 500:
                        raise
                time.sleep(pause)
            return attempt()
        except EngineUnavailable as error:
            raise self._diagnostic(error, budget) from error

    def _attempt(self, work: Callable[[HitReader], T], budget: Budget) -> T:
        try:
            return work(HitReader(self._cluster, self._place.index_name, budget))
        except ClusterError as error:
            if "index_not_found" not in error.detail:
                raise
            if not self._front_end:
                raise IndexLost(error.detail) from None
            # The writer may have built the same records anew.
            if not (place := locate(self._cluster, self._alias, self._state, budget.seconds)):
                raise
        self._place = place
        return work(HitReader(self._cluster, place.index_name, budget))

    def _diagnostic(self, error: EngineUnavailable, budget: Budget) -> Unanswered:
        """Readers are not told the cluster's addresses; the log is."""
        if error.detail != self._logged:
            self._logged = error.detail
            OUTAGES.warning("a search in %s failed: %s", self._alias, error.detail)
        status = error.status if isinstance(error, ClusterError) else 0
        if status == 429:
            return Unanswered("overloaded")
        if status == 408:
            return Unanswered("search-too-costly", f"the limit is {budget.seconds:g} seconds")
        if status == 413 or "too_many_" in error.detail:
            return Unanswered("search-too-costly", "it is too large for the search cluster")
        return Unanswered("temporary-fault", "the search cluster cannot give a whole answer")


_HITS_KEPT = 200_000
_QUERY_AS_HITS = 200  # the room that a query itself takes


class Rankings:
    def __init__(self) -> None:
        self._given: OrderedDict[Node, Matches] = OrderedDict()
        self._hits = 0
        self._lock = threading.Lock()

    def continued(self, node: Node, found: Matches) -> Matches:
        """What this query gave before, and then the other hits that were found."""
        with self._lock:
            given = self._forget(node) if node in self._given else Matches(0, [], [])
            scores = dict(zip(given.seqs, given.scores, strict=True))
            ceiling = given.scores[-1] if given.scores else float("inf")
            for seq, score in zip(found.seqs, found.scores, strict=True):
                scores.setdefault(seq, min(score, ceiling))
            while self._hits > _HITS_KEPT:
                self._forget(next(iter(self._given)))
            self._given[node] = matches = Matches(found.total, list(scores), list(scores.values()))
            self._hits += len(scores) + _QUERY_AS_HITS
        return matches

    def _forget(self, node: Node) -> Matches:
        matches = self._given.pop(node)
        self._hits -= len(matches.seqs) + _QUERY_AS_HITS
        return matches
