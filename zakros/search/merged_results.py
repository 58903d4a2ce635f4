"""The hits of several sources as one result set."""

from __future__ import annotations

import asyncio
import heapq
from collections.abc import Awaitable, Callable, Iterable, Mapping, Sequence
from itertools import islice
from typing import TYPE_CHECKING, TypeVar

from zakros.config.settings.limits import Limits
from zakros.indexer.searching.results import LocalResults
from zakros.indexer.workload import Budget, as_one_client
from zakros.model.description import Description
from zakros.model.diagnostics import Diagnostic
from zakros.model.facets import COLLECTION, PERIODS, USUAL_FACETS, YEAR, facet_point
from zakros.model.query import Query
from zakros.model.results import Edition, Failure, Heading, Hit, ResultSet, SortKey
from zakros.model.text import pick
from zakros.search.checking import check_listed, check_sort
from zakros.search.interleaving import by_keys, in_sequence, in_turns
from zakros.search.remote.order import LAST
from zakros.search.remote.source import RemoteResults

if TYPE_CHECKING:
    from zakros.indexer.searching.shared_hits import Repeats

T = TypeVar("T")
_VALUES_ON_LOOP, _HITS_ON_LOOP = 200, 10_000
_REMOTE_VALUES = 100
_MERGED_FROM_THE_START = 400  # further down, another server's earlier hits are not fetched


async def from_each(names: Iterable[str], ask: Callable[[str], Awaitable[T]]) -> tuple[dict[str, T], list[Failure]]:
    """Asks all at once. A diagnostic from one costs only its own answer."""

    async def answer(name: str) -> T | Diagnostic:
        try:
            return await ask(name)
        except Diagnostic as diagnostic:
            return diagnostic

    if not (names := list(names)):
        return {}, []
    if len(names) == 1:
        only = await answer(names[0])
        return ({}, [Failure(names[0], only)]) if isinstance(only, Diagnostic) else ({names[0]: only}, [])
    with as_one_client():
        pairs = list(zip(names, await asyncio.gather(*map(answer, names)), strict=True))
    failures = [Failure(name, found) for name, found in pairs if isinstance(found, Diagnostic)]
    return {name: found for name, found in pairs if not isinstance(found, Diagnostic)}, failures


class MergedResults:
    def __init__(
        self,
        parts: Mapping[str, ResultSet],
        queries: Mapping[str, Query],
        failures: Sequence[Failure],
        interleaved: bool,
        description: Description,
        limits: Limits,
    ) -> None:
        self.parts = {name: part for name, part in parts.items() if part.count}
        self.queries = queries  # what each remote source was asked
        self.count = sum(part.count for part in self.parts.values())
        self._own_failures = failures
        self.failures = [*failures, *(failure for part in parts.values() for failure in part.failures)]
        self._interleaved = interleaved  # by rank or by sort keys; else one source after another
        self._description = description
        self._limits = limits

    async def fetch(self, start: int, count: int) -> list[Hit]:
        end = min(start + count, self.count)
        if start >= end:
            return []
        if len(self.parts) == 1 and isinstance(only := next(iter(self.parts.values())), LocalResults):
            return await only.fetch(start, end - start)
        return await self._hits_at(await self._places(start, end))

    async def editions(self, start: int, count: int) -> list[Edition]:
        """As `fetch`, each with the hits that it stands for. See `zakros.search.editions`."""
        return [Edition(at, hit) for at, hit in enumerate(await self.fetch(start, count))]

    def _fetch_from(self, name: str, positions: Sequence[int]) -> Awaitable[list[Hit]]:
        return self.parts[name].fetch(positions[0], len(positions))

    def _repeats(self, points: Sequence[str], budget: Budget) -> Repeats | None:
        return None

    async def _hits_at(self, places: Sequence[tuple[str, int]]) -> list[Hit]:
        spans: dict[str, list[int]] = {}
        for name, position in places:
            spans.setdefault(name, []).append(position)
        fetched, failures = await from_each(spans, lambda name: self._fetch_from(name, spans[name]))
        if len(failures) == len(self.parts):
            raise failures[0].diagnostic
        self._note(failures)
        hits = {name: iter(found) for name, found in fetched.items()}
        # Each place is filled, so that a source that fails now shifts no other record to another page.
        causes = dict(failures)
        lacking = Diagnostic("record-unreadable", "the source sent fewer records than it had found")
        return [next(hits.get(name, iter(())), Hit(name, causes.get(name, lacking))) for name, _ in places]

    async def latest(self, start: int, count: int) -> list[Hit]:
        """As `fetch`, with the records that were added or changed last first. Other servers' follow in their order."""
        local = {name: part for name, part in self.parts.items() if isinstance(part, LocalResults)}
        numbered = [(seq, name) for name, part in local.items() for seq in await part.latest(start + count)]
        hits = [local[name].hits([seq])[0] for seq, name in sorted(numbered, reverse=True)[start : start + count]]
        others = {name: part for name, part in self.parts.items() if name not in local}
        rest = MergedResults(others, self.queries, (), True, self._description, self._limits)
        hits += await rest.fetch(max(0, start - (self.count - rest.count)), count - len(hits))
        self._note(rest.failures)
        return hits

    async def sorted(self, keys: Sequence[SortKey], language: str | None = None) -> MergedResults:
        check_sort(keys, self._description, self._limits)
        parts, failures = await from_each(self.parts, lambda name: self.parts[name].sorted(keys, language))
        if failures:
            raise failures[0].diagnostic
        return MergedResults(parts, self.queries, self._own_failures, True, self._description, self._limits)

    async def facets(
        self, names: Sequence[str], limit: int, language: str | None = None, containing: str = ""
    ) -> dict[str, list[Heading]]:
        """`containing` keeps the values that have words which begin as its own do."""
        from zakros.search.facet_counts import FacetCounts, point_of

        counted = [name for name in names if name != COLLECTION]
        points = set(map(point_of, counted))
        for point in points.difference(map(facet_point, USUAL_FACETS)):
            check_listed(self._description, point)
        local = [part for part in self.parts.values() if isinstance(part, LocalResults) and counted]
        remote = [name for name, part in self.parts.items() if not isinstance(part, LocalResults) and counted]
        asked = list(dict.fromkeys(YEAR if name == PERIODS else name for name in counted))
        # Another server gives only its commonest values, so it is asked for more than are shown.
        wanted = limit if len(self.parts) == 1 else 3 * limit
        wanted = max(wanted, _REMOTE_VALUES) if containing or PERIODS in names else wanted
        offered, _ = await from_each(remote, lambda name: self.parts[name].facets(asked, wanted, language))
        tallies = [await part.tallies(points, language) for part in local]

        def work(budget: Budget) -> dict[str, list[Heading]]:
            if limit > _VALUES_ON_LOOP or self.count > _HITS_ON_LOOP:
                budget.costly()
            repeats = self._repeats([*points], budget) if local else None
            counts = FacetCounts(tallies, list(offered.values()), self._description, repeats)
            return {name: counts.of(name, limit, containing, budget) for name in counted}

        facets = await local[0].run(work) if local else work(Budget(self._limits.search_seconds))
        if COLLECTION in names:
            headings = (self._collection_heading(name, language) for name in self.parts)
            facets[COLLECTION] = sorted(headings, key=lambda heading: -heading.records)[:limit]
        return facets

    async def merge_keys(self, count: int) -> list[tuple[object, ...]] | None:
        return None

    def _note(self, failures: Iterable[Failure]) -> None:
        """Of a source that gave its count and then failed."""
        named = {(name, why.kind) for name, why in self.failures}
        self.failures += (one for one in failures if (one.collection, one.diagnostic.kind) not in named)

    def _collection_heading(self, name: str, language: str | None) -> Heading:
        if not isinstance(part := self.parts[name], LocalResults):
            return Heading(name, name, part.count)
        label = pick(part.view.collection.label, language, part.view.languages)
        return Heading(name, label.text, part.count, b"", label.lang)

    async def _places(self, start: int, end: int) -> list[tuple[str, int]]:
        """For each position of a page, the source and the position in its own set."""
        # Scores from other servers mean nothing here, so those take turns with the local hits.
        # Hits that their server could not sort follow the sorted ones.
        remote = {name: part for name, part in self.parts.items() if isinstance(part, RemoteResults)}
        apart = [name for name in self.parts if not self._interleaved or (name in remote and not remote[name].order)]
        together = [name for name in self.parts if name not in apart]
        sizes = [self.parts[name].count for name in apart]
        sizes.insert(0, self.count - sum(sizes))
        by_rank = self._interleaved and not any(part.unsorted for part in remote.values())
        places = (in_turns if by_rank else in_sequence)(sizes, start, end)
        if len(together) == 1:
            return [([*together, *apart][lane], at) for lane, at in places]
        positions = [at for lane, at in places if lane == 0]
        first, count = min(positions, default=0), max(positions, default=-1) + 1
        if first >= _MERGED_FROM_THE_START and (far := {name: remote[name] for name in together if name in remote}):
            merged = await self._merged_between(together, far, first, count)
        else:
            merged = (await self._merged(together, count))[first:]
        return [(apart[lane - 1], at) if lane else merged[at - first] for lane, at in places]

    async def _merged_between(
        self, names: Sequence[str], remote: Mapping[str, RemoteResults], start: int, end: int
    ) -> list[tuple[str, int]]:
        """A stretch of what `_merged` gives, for which other servers send only a few records."""
        local = await self._merged([name for name in names if name not in remote], end)
        local_keys = {name: await self.parts[name].merge_keys(last + 1) or [] for name, last in dict(local).items()}
        others = [*remote]

        async def keys_at(lane: int, first: int, count: int) -> Sequence[object]:
            if not lane:
                return [(local_keys[name][at], names.index(name)) for name, at in local[first : first + count]]
            name = others[lane - 1]
            found, failures = await from_each([name], lambda _: remote[name].keys_at(first, count))
            self._note(failures)
            return [(key, names.index(name)) for key in found.get(name, [(LAST,)] * count)]

        places = await by_keys([len(local), *(part.count for part in remote.values())], keys_at, start, end)
        return [(others[lane - 1], at) if lane else local[at] for lane, at in places]

    async def _merged(self, names: Sequence[str], count: int) -> list[tuple[str, int]]:
        """The first hits of these sources, by their keys."""
        found, failures = await from_each(names if count else (), lambda name: self.parts[name].merge_keys(count))
        for name, why in failures:
            if isinstance(self.parts[name], LocalResults):
                raise why
            found[name] = [(LAST,)] * min(count, self.parts[name].count)
        self._note(failures)
        keyed = (
            [(key, order, name, at) for at, key in enumerate(found.get(name) or ())] for order, name in enumerate(names)
        )
        return [(name, at) for _, _, name, at in islice(heapq.merge(*keyed), count)]


def summed(lists: Iterable[Iterable[Heading]]) -> list[Heading]:
    """One heading for each term, with the records of all."""
    merged: dict[str, Heading] = {}
    for headings in lists:
        for heading in headings:
            known = merged.get(heading.term)
            merged[heading.term] = known._replace(records=known.records + heading.records) if known else heading
    return list(merged.values())
