"""The hits of a search in one local collection."""

from __future__ import annotations

from collections.abc import Awaitable, Callable, Collection, Mapping, Sequence
from copy import copy
from typing import Any, Protocol, TypeVar

from zakros.indexer.engine import AllOf, Among, Matches, Node
from zakros.indexer.searching.snapshot import View
from zakros.indexer.workload import Budget
from zakros.marc.mapping.mapping import public_view
from zakros.model.diagnostics import Diagnostic
from zakros.model.results import Failure, Heading, Hit, SortKey
from zakros.model.text import pick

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
        self._run = run
        self._cheap = cheap  # the query may run again on the event loop
        self._scores: Mapping[int, float] = {}  # see `with_scores`
        self._order: Sequence[int] | None = None
        self._sorted_by: tuple[Sequence[SortKey], str] | None = None

    async def fetch(self, start: int, count: int) -> list[Hit]:
        def work(budget: Budget) -> list[Hit]:
            if min(count, self.count - start) > 100:
                budget.costly()
            return self._hits(self._first(start + count, budget)[start : start + count])

        return await self._run(work)

    async def sorted(self, keys: Sequence[SortKey], language: str | None = None) -> LocalResults:
        return await self._run(lambda budget: self.in_order(keys, language, budget))

    def in_order(self, keys: Sequence[SortKey], language: str | None, budget: Budget) -> LocalResults:
        if not keys:
            return self
        from zakros.indexer.searching.sorting import sorted_seqs  # numpy, which a server may never need

        language = language or self.view.languages[0]
        results = copy(self)
        results._order = sorted_seqs(self.view, self.count, lambda: self.members(budget), keys, language, budget)
        results._sorted_by = keys, language
        return results

    def with_scores(self, scores: Mapping[int, float], budget: Budget) -> LocalResults:
        """The same hits, and these versions too. In a ranked set they have these scores, whatever the engine's."""
        results = copy(self)
        results._scores = {**self._scores, **scores}
        new = scores.keys() - self._scores.keys() - set(self._matches.seqs)
        if new and len(self._matches.seqs) < self.count:
            already = AllOf((Among(tuple(new)), self._node))
            new -= set(self.view.snapshot.searcher.find(already, len(new), False, budget).seqs)
        results.count += len(new)
        results._matches = results._joined(self._matches, self._ranked)
        return results.in_order(*self._sorted_by, budget) if self._sorted_by else results

    async def facets(
        self, names: Sequence[str], limit: int, language: str | None = None, only: Collection[str] | None = None
    ) -> dict[str, list[Heading]]:
        """`only` asks for the counts of just these terms."""

        def work(budget: Budget) -> dict[str, list[Heading]]:
            from zakros.indexer.searching.facets import as_array, facet_counts, listed_headings

            view, members = self.view, as_array(self.members(budget))
            if limit > 200:
                budget.costly()
            facets = {}
            for name in names:
                point = "date" if name == "year" else name
                if name == "collection":
                    label = pick(view.collection.label, language, view.languages)
                    facets[name] = [Heading(self.collection, label.text, self.count, b"", label.lang)] * bool(
                        self.count
                    )
                    continue
                counts = facet_counts(view, point, members, budget)
                if only is not None:
                    counts = (pair for pair in counts if pair[0] in only)
                facets[name] = listed_headings(view, point, counts, limit, language, budget)
            return facets

        return await self._run(work)

    async def merge_keys(self, count: int) -> list[tuple[object, ...]] | None:
        def work(budget: Budget) -> list[tuple[object, ...]] | None:
            seqs = self._first(count, budget)[:count]
            if self._sorted_by:
                from zakros.indexer.searching.sorting import sort_keys

                if count > 100:
                    budget.costly()
                places = {seq: key for key, seq in sort_keys(self.view, list(map(int, seqs)), *self._sorted_by, budget)}
                return [(places[seq],) for seq in seqs]
            return [(-score,) for score in self._matches.scores[:count]] if self._ranked else None

        return await self._run(work)

    def members(self, budget: Budget) -> list[int]:
        """All of them, in any order."""
        if self.count > _ON_LOOP_HITS:
            budget.costly()
        if len(self._matches.seqs) >= self.count:
            return self._matches.seqs
        return self._find(self.count, False, budget).seqs

    def _first(self, count: int, budget: Budget) -> Sequence[int]:
        if self._order is not None:
            return self._order
        if len(self._matches.seqs) < min(count, self.count):
            limit = 4 * count  # whoever reads this far is likely to read on
            if min(limit, self.count) > _ON_LOOP_HITS:
                budget.costly()
            self._matches = self._find(limit, self._ranked, budget)
        return self._matches.seqs

    def _find(self, limit: int, ranked: bool, budget: Budget) -> Matches:
        if not self._cheap:
            budget.costly()
        found = self.view.snapshot.searcher.find(self._node, limit + len(self._scores), ranked, budget)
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

    def _hits(self, seqs: Any) -> list[Hit]:
        store, collection = self.view.store, self.view.collection
        hits = []
        for version, current in store.versions(list(map(int, seqs))):
            record = version if current else store.get(self.collection, version.id)
            hits.append(
                Hit(
                    self.collection,
                    public_view(record, collection) if record else Diagnostic("record-deleted", version.id),
                )
            )
        return hits
