"""Later commits move the scores even of an old generation. Hits that were handed out keep their places all the same."""

import threading
from collections import OrderedDict

from zakros.indexer.engine import Matches, Node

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
