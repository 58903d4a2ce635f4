"""The hits of a search in one local collection."""

from __future__ import annotations

from collections.abc import Awaitable, Callable, Collection, Mapping, Sequence
from copy import copy
from typing import TYPE_CHECKING, Protocol, TypeVar

from zakros.indexer.engine import AllOf, Among, AnyOf, Every, Matches, Node, Preferring, Weighted, Without
from zakros.indexer.searching.snapshot import View
from zakros.indexer.workload import Budget
from zakros.model.results import Failure, Heading, Hit, SortKey

if TYPE_CHECKING:
    from zakros.indexer.searching.facets import HitKeys, Tally
    from zakros.indexer.searching.hit_rows import HitRows
    from zakros.indexer.searching.sorting import SortedHits

T = TypeVar("T")
FIRST_PAGE = 20
_ON_LOOP_HITS = 3000


class Runner(Protocol):
    def __call__(self, work: Callable[[Budget], T]) -> Awaitable[T]: ...


class LocalResults:
    """Holds the index's state and the query, and asks the engine for no more hits than are read."""

    failures: Sequence[Failure] = ()

    def __init__(self, view: View, node: Node, ranked: bool, matches: Matches, run: Runner, cheap: bool) -> None:
        self.collection = view.collection.name
        self.count = matches.total
        self.view = view
        self._node = node
        self._ranked = ranked
        self._matches = matches
        self.run = run
        self._cheap = cheap  # the query may run again on the event loop
        self._scores: Mapping[int, float] = {}  # see `with_scores`
        self._rows: HitRows | None = None
        self._order: SortedHits | None = None
        self._sorted_by: tuple[Sequence[SortKey], str] | None = None

    async def fetch(self, start: int, count: int) -> list[Hit]:
        def work(budget: Budget) -> list[Hit]:
            if min(count, self.count - start) > 100:
                budget.costly()
            return self.hits(self._between(start, start + count, budget))

        return await self.run(work)

    async def first_seqs(self, count: int) -> Sequence[int]:
        """The versions of the first hits, in their order."""
        return await self.run(lambda budget: self._between(0, count, budget))

    async def latest(self, count: int) -> list[int]:
        """The numbers of the hits that were added or changed last, the latest first."""

        def work(budget: Budget) -> list[int]:
            seqs = (seq for segment, rows in self.rows(budget) for seq in segment["seqs"][rows[-count:]].tolist())
            return sorted(seqs, reverse=True)[:count]

        return await self.run(work)

    async def sorted(self, keys: Sequence[SortKey], language: str | None = None) -> LocalResults:
        return await self.run(lambda budget: self.in_order(keys, language, budget))

    def in_order(self, keys: Sequence[SortKey], language: str | None, budget: Budget) -> LocalResults:
        if not keys:
            return self
        from zakros.indexer.searching.sorting import sorted_hits  # numpy, which a server may never need

        language = language or self.view.languages[0]
        order = sorted_hits(self.view, self, keys, language, budget)
        results = copy(self)
        results._order, results._sorted_by = order, (keys, language)
        return results

    def first_scores(self, count: int) -> dict[int, float]:
        """The first hits of a ranked set, no more than FIRST_PAGE, with their scores."""
        return dict(zip(self._matches.seqs[:count], self._matches.scores, strict=False))

    def with_scores(self, scores: Mapping[int, float], budget: Budget) -> LocalResults:
        """The same hits, and these versions too. In a ranked set they have these scores, whatever the engine's."""
        results = copy(self)
        results._scores, results._rows = {**self._scores, **scores}, None
        new = scores.keys() - self._scores.keys() - set(self._matches.seqs)
        if new and len(self._matches.seqs) < self.count:
            already = AllOf((Among(tuple(new)), self._node))
            new -= set(self.view.snapshot.searcher.find(already, len(new), False, budget).seqs)
        results.count += len(new)
        results._matches = results._joined(self._matches, self._ranked)
        return results.in_order(*self._sorted_by, budget) if self._sorted_by else results

    async def facets(self, names: Sequence[str], limit: int, language: str | None = None) -> dict[str, list[Heading]]:
        from zakros.indexer.searching.facets import commonest

        _, tallies = await self.tallies(names, language)
        return await self.run(lambda budget: {name: commonest([tallies[name]], limit, "", budget) for name in names})

    async def tallies(self, points: Collection[str], language: str | None) -> tuple[HitKeys, dict[str, Tally]]:
        """What facets are counted from."""

        def work(budget: Budget) -> tuple[HitKeys, dict[str, Tally]]:
            from zakros.indexer.searching.facets import HitKeys

            keys = HitKeys(self.view, self.rows(budget))
            return keys, {point: keys.tally(point, language, budget) for point in points}

        return await self.run(work)

    async def merge_keys(self, count: int) -> list[tuple[object, ...]] | None:
        def work(budget: Budget) -> list[tuple[object, ...]] | None:
            seqs = self._between(0, count, budget)
            if self._order:
                return [(place,) for place in self._order.places(seqs, budget)]
            return [(-score,) for score in self._matches.scores[:count]] if self._ranked else None

        return await self.run(work)

    def members(self, budget: Budget) -> list[int]:
        """All of them, in any order."""
        if self.count > _ON_LOOP_HITS:
            budget.costly()
        if len(self._matches.seqs) >= self.count:
            return self._matches.seqs
        return self._find(self.count, False, budget).seqs

    def rows(self, budget: Budget) -> HitRows:
        """Where they stand in the segments. If they are most of the collection, the engine lists the others."""
        from zakros.indexer.searching.hit_rows import rows_of, rows_without

        if self.count > _ON_LOOP_HITS:
            budget.costly()
        if self._rows is None:
            snapshot, others = self.view.snapshot, None
            left_out = snapshot.state.records - self.count
            if _ON_LOOP_HITS < self.count > left_out:
                rest = Without(Every(), _unscored(self._node))
                others = snapshot.searcher.find(rest, left_out + len(self._scores), False, budget).seqs
                others = [seq for seq in others if seq not in self._scores] if self._scores else others
            if others is not None and len(others) == left_out:
                self._rows = rows_without(snapshot.segments, others)
            else:
                self._rows = rows_of(snapshot.segments, self.members(budget))
        return self._rows

    def _between(self, start: int, end: int, budget: Budget) -> Sequence[int]:
        return self._order.between(start, end, budget) if self._order else self._first(end, budget)[start:end]

    def _first(self, count: int, budget: Budget) -> Sequence[int]:
        if len(self._matches.seqs) < min(count, self.count):
            limit = 4 * count  # whoever reads this far is likely to read on
            if min(limit, self.count) > _ON_LOOP_HITS:
                budget.costly()
            self._matches = self._find(limit, self._ranked, budget)
        return self._matches.seqs

    def _find(self, limit: int, ranked: bool, budget: Budget) -> Matches:
        if not self._cheap:
            budget.costly()
        node = self._node if ranked or not self._ranked else _unscored(self._node)
        found = self.view.snapshot.searcher.find(node, limit + len(self._scores), ranked, budget)
        return self._joined(found, ranked) if self._scores else found

    def _joined(self, found: Matches, ranked: bool) -> Matches:
        """The engine's first hits with the versions of `with_scores`, as far down as their order is known."""
        whole = len(found.seqs) >= found.total
        if not ranked:
            added = (seq for seq in self._scores if whole or seq < found.seqs[-1])
            return Matches(self.count, sorted({*found.seqs, *added}), [])
        scores = {**dict(zip(found.seqs, found.scores, strict=True)), **self._scores}
        known = (seq for seq in scores if whole or scores[seq] >= found.scores[-1])
        seqs = sorted(known, key=scores.__getitem__, reverse=True)
        return Matches(self.count, seqs, [scores[seq] for seq in seqs])

    def hits(self, seqs: Sequence[int]) -> list[Hit]:
        return self.view.hits(seqs)


def _unscored(node: Node) -> Node:
    """Without the parts that only rank, which are most of a ranked query."""
    match node:
        case Weighted(inner) | Preferring(inner):
            return _unscored(inner)
        case AllOf(nodes) | AnyOf(nodes):
            return type(node)(tuple(map(_unscored, nodes)))
        case Without(keep, drop):
            return Without(_unscored(keep), _unscored(drop))
    return node
