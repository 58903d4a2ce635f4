"""The named result sets of one association."""

from collections.abc import Sequence
from dataclasses import dataclass

from zakros.model.description import Description
from zakros.model.diagnostics import Diagnostic
from zakros.model.results import ResultSet
from zakros.zserver.explain_records import Part
from zakros.zserver.pdu.sets import Deleted

_EVICTIONS_REMEMBERED = 1_000


@dataclass(slots=True)
class Found:
    results: ResultSet
    description: Description
    marc8: frozenset[str]  # the collections named as NAME.marc8, case-folded
    count: int


@dataclass(frozen=True, slots=True)
class Explained:
    """The result of a search in the Explain database."""

    records: Sequence[Part]

    @property
    def count(self) -> int:
        return len(self.records)


class ResultSets:
    def __init__(self) -> None:
        # Keyed by hash, since a name may be as long as a request. The set used longest ago is first.
        self._sets: dict[int, Found | Explained] = {}
        self._evicted: dict[int, None] = {}

    def __contains__(self, name: str) -> bool:
        return hash(name) in self._sets

    def get(self, name: str) -> Found | Explained:
        key = hash(name)
        if key not in self._sets:
            raise Diagnostic("result-set-evicted" if key in self._evicted else "unknown-result-set", name)
        self._sets[key] = found = self._sets.pop(key)
        return found

    def operand(self, name: str) -> ResultSet:
        found = self.get(name)
        if isinstance(found, Explained):
            raise Diagnostic("result-set-operand", name)
        return found.results

    def put(self, name: str, found: Found | Explained, most: int) -> None:
        self.delete(name)
        self._sets[hash(name)] = found
        while len(self._sets) > most:
            oldest = next(iter(self._sets))
            del self._sets[oldest]
            self._evicted[oldest] = None
            if len(self._evicted) > _EVICTIONS_REMEMBERED:
                del self._evicted[next(iter(self._evicted))]

    def delete(self, name: str) -> Deleted:
        key = hash(name)
        if self._sets.pop(key, None) is not None:
            return Deleted.DONE
        if key in self._evicted:
            del self._evicted[key]
            return Deleted.EVICTED
        return Deleted.NEVER_EXISTED

    def clear(self) -> None:
        self._sets.clear()
        self._evicted.clear()
