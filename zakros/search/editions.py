"""One hit for an edition that several collections have. It needs numpy, so it is imported only when wanted."""

from __future__ import annotations

import asyncio
from collections.abc import Awaitable, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from zakros.indexer.editions.grouping import grouped
from zakros.indexer.editions.traits import traits_of_records
from zakros.indexer.searching.editions import ALONE, editions_of, relatives
from zakros.indexer.searching.local_source import LocalSource
from zakros.indexer.searching.results import LocalResults
from zakros.indexer.searching.shared_hits import Repeats, SharedHits
from zakros.indexer.searching.snapshot import View
from zakros.indexer.workload import Budget
from zakros.model.diagnostics import Diagnostic
from zakros.model.record import Record
from zakros.model.results import Edition, Hit
from zakros.search.merged_results import MergedResults

_HITS_ON_LOOP = 10_000


class Relatives(NamedTuple):
    elsewhere: list[Hit]  # the same edition in other collections
    others: list[Hit]  # other editions and formats of the work, the newest first
    more: int  # of those, beyond the limit


class GroupedResults(MergedResults):
    """Each edition stands where the first of its local hits does. Other servers' hits all stay."""

    def __init__(self, whole: MergedResults, local: Mapping[str, LocalResults], shared: SharedHits) -> None:
        vars(self).update(vars(whole))
        self.count -= shared.surplus
        self._local = local
        self._shared: SharedHits = shared
        self._seqs: dict[str, Sequence[int]] = {}  # each collection's first hits, as far as they have been merged

    async def editions(self, start: int, count: int) -> list[Edition]:
        places = await self._places(start, end) if start < (end := min(start + count, self.count)) else []
        hits = await self._hits_at(places)
        groups = self._groups(places)
        elsewhere: dict[int, list[Hit]] = {group: [] for group in groups}
        for group, name, seq in self._shared.members(elsewhere.keys() - {ALONE}):
            elsewhere[group] += (hit for hit in self._local[name].hits([seq]) if isinstance(hit.record, Record))
        return [
            Edition(at, hit, [other for other in elsewhere[group] if other.collection != hit.collection])
            for at, (hit, group) in enumerate(zip(hits, groups, strict=True))
        ]

    def _fetch_from(self, name: str, positions: Sequence[int]) -> Awaitable[list[Hit]]:
        if not (part := self._local.get(name)):
            return super()._fetch_from(name, positions)
        return part.run(lambda _: part.hits([self._seqs[name][at] for at in positions]))

    def _repeats(self, points: Sequence[str], budget: Budget) -> Repeats:
        return self._shared.repeats(points, budget)

    async def _merged(self, names: Sequence[str], count: int) -> list[tuple[str, int]]:
        """Reads on until there are so many editions."""
        enough, wanted = count + self._shared.surplus, 2 * count
        while True:
            places = await super()._merged(names, min(wanted, enough))
            for name, last in dict(places).items():
                if name in self._local:
                    self._seqs[name] = await self._local[name].first_seqs(last + 1)
            firsts: dict[object, tuple[str, int]] = {}
            for place, group in zip(places, self._groups(places), strict=True):
                firsts.setdefault(place if group == ALONE else group, place)
            if len(firsts) >= count or wanted >= enough:
                return list(firsts.values())[:count]
            wanted *= 2

    def _groups(self, places: Sequence[tuple[str, int]]) -> list[int]:
        own = {name: self._shared.groups_of(name, seqs) for name, seqs in self._seqs.items()}
        return [own[name][at] if name in own else ALONE for name, at in places]


async def by_edition(results: MergedResults, sources: Mapping[str, LocalSource], as_of: float | None) -> MergedResults:
    """`sources` are all that were searched. One with no hit counts too, or a filter would change the groups."""
    local = {name: part for name, part in results.parts.items() if isinstance(part, LocalResults)}
    failed = {failure.collection for failure in results.failures}
    rest = await _views({name: sources[name] for name in sources.keys() - local.keys() - failed}, as_of)
    views = [view for _, view in sorted((rest | {name: part.view for name, part in local.items()}).items())]

    def shared_hits(budget: Budget) -> SharedHits | None:
        if not (editions := editions_of(views, budget)).are_shared:
            return None
        if results.count > _HITS_ON_LOOP:
            budget.costly()
        return SharedHits(editions, [(part.view, part.rows(budget)) for part in local.values()])

    shared = await next(iter(sources.values())).run(shared_hits, views)
    return GroupedResults(results, local, shared) if shared and shared.surplus else results


def with_remote_hits(editions: Sequence[Edition], remote: Sequence[bool]) -> list[Edition]:
    """Joins those of one page by the same rule, where they are `remote`. The local ones are grouped already."""
    read = [(at, record) for at, one in enumerate(editions) if isinstance(record := one.hit.record, Record)]
    sources = [editions[at].hit.collection if remote[at] else "" for at, _ in read]
    owners = np.array([*map(sources.index, sources)], np.int32)
    groups = grouped(traits_of_records([record for _, record in read]), owners).tolist()
    joined = dict(enumerate(editions))
    for (at, _), group in zip(read, groups, strict=True):
        if (first := read[group][0]) != at:
            _, hit, elsewhere = joined.pop(at)
            joined[first] = joined[first]._replace(elsewhere=[*joined[first].elsewhere, hit, *elsewhere])
    return list(joined.values())


async def relatives_of(sources: Mapping[str, LocalSource], collection: str, record_id: str, limit: int) -> Relatives:
    """Among these collections, of which the record's own is one."""
    found = await _views(sources, None)
    views = list(found.values())
    if not ((own := found.get(collection)) and (stored := own.store.latest(collection, record_id))):
        return Relatives([], [], 0)

    def work(budget: Budget) -> Relatives:
        same, others = relatives(views, own, stored.seq, budget)
        return Relatives(_hits(same), _hits(others[:limit]), max(0, len(others) - limit))

    return await sources[collection].run(work, views)


async def _views(sources: Mapping[str, LocalSource], as_of: float | None) -> dict[str, View]:
    """In the order of their names. An index that is being built is not waited for."""
    views = {}
    for name in sorted(sources):
        with suppress(Diagnostic, TimeoutError):
            async with asyncio.timeout(0):
                views[name] = await sources[name].view(as_of)
    return views


def _hits(versions: Sequence[tuple[View, int]]) -> list[Hit]:
    return [hit for view, seq in versions for hit in view.hits([seq]) if isinstance(hit.record, Record)]
