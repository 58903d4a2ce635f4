"""The editions that several collections share, worked out from the traits and keys in their segments."""

from __future__ import annotations

import threading
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from zakros.indexer.editions.grouping import Keys, Matches, groups_of, matches_among, sharing, sharing_between
from zakros.indexer.editions.rule import Pairs, work_ranges
from zakros.indexer.editions.traits import TRAITS, Array
from zakros.indexer.searching.hit_rows import rows_of
from zakros.indexer.searching.snapshot import View
from zakros.indexer.storage.segments import Segment, spread
from zakros.indexer.workload import Budget

Version = tuple[View, int]
ALONE = -1  # the group of a record that no other collection has
_STATES_KEPT = 8
_MOST_CANDIDATES = 500  # for other editions of one record, in each segment
_kept: dict[tuple[Path, ...], Editions] = {}  # by their segments, the latest last
_making = threading.Lock()


class Records:
    """The rows of some collections' segments, numbered through from 0."""

    def __init__(self, views: Sequence[View]) -> None:
        self.views = views
        self.segments = [segment for view in views for segment in view.snapshot.segments.all]
        self.paths = tuple(segment.path for segment in self.segments)
        self.starts = np.cumsum([0, *(segment.rows for segment in self.segments)])
        self.first = dict(zip(self.paths, self.starts.tolist(), strict=False))

    def owners(self) -> Array:
        sizes = [sum(segment.rows for segment in view.snapshot.segments.all) for view in self.views]
        return np.arange(len(sizes), dtype=np.int32).repeat(sizes)

    def numbers(self, view: View, seqs: Sequence[int] | Array) -> Array:
        found = (rows + self.first[segment.path] for segment, rows in rows_of(view.snapshot.segments, seqs))
        return np.concatenate([np.zeros(0, np.int64), *found])

    def are_current(self) -> Array:
        """False for the versions that later ones have replaced or withdrawn."""
        current = np.ones(self.starts[-1], bool)
        for view in self.views:
            for segment in view.snapshot.segments.all:
                current[self.numbers(view, segment["removed"])] = False
        return current

    def traits(self, numbers: Array) -> Array:
        return self._gathered("traits", numbers, np.dtype(("V", TRAITS.itemsize))).view(TRAITS)

    def seqs(self, numbers: Array) -> Array:
        return self._gathered("seqs", numbers, np.dtype(np.int64))

    def versions(self, numbers: Array) -> list[Version]:
        views = [view for view in self.views for _ in view.snapshot.segments.all]
        places = self.starts.searchsorted(numbers, "right") - 1
        return [(views[place], seq) for place, seq in zip(places.tolist(), self.seqs(numbers).tolist(), strict=True)]

    def _gathered(self, name: str, numbers: Array, dtype: np.dtype) -> Array:
        items, places = np.empty(len(numbers), dtype), self.starts.searchsorted(numbers, "right") - 1
        for place in np.flatnonzero(np.bincount(places)).tolist():
            own = np.flatnonzero(places == place)
            items[own] = self.segments[place][name].view(dtype)[numbers[own] - self.starts[place]]
        return items


class Editions:
    """The groups of one state of some collections. They do not depend on a search, so all its counts agree."""

    def __init__(self, records: Records, earlier: Editions | None) -> None:
        """Two records never change, so only those in segments that `earlier` did not have are compared."""
        self.first, self._starts, owners = records.first, records.starts, records.owners()
        new = matches_among(_candidates(records, earlier), owners, records.traits)
        self._matches = (
            Matches(*map(np.concatenate, zip(new, earlier._among(records), strict=True))) if earlier else new
        )
        current = records.are_current()
        matches = self._matches.where(current[self._matches.ones] & current[self._matches.others])
        self.groups = groups_of(matches, owners, records.traits)  # of each record
        is_alone = np.bincount(self.groups)[self.groups] == 1
        self.groups[is_alone] = ALONE
        self.are_shared = not is_alone.all()
        self.last_counted: dict[object, object] = {}  # see `SharedHits.repeats`

    def _among(self, records: Records) -> Matches:
        """Its matches between the segments that these records still have, by their new numbers."""
        firsts = np.array([records.first.get(path, -1) for path in self.first], np.int32)
        ends, kept = [], np.ones(len(self._matches.ones), bool)
        for numbers in self._matches[:2]:
            places = self._starts.searchsorted(numbers, "right") - 1
            ends.append((numbers - self._starts[places] + firsts[places]).astype(np.int32))
            kept &= firsts[places] >= 0
        return Matches(np.minimum(*ends), np.maximum(*ends), self._matches.strengths).where(kept)


def editions_of(views: Sequence[View], budget: Budget) -> Editions:
    records = Records(views)
    if known := _kept.get(records.paths):
        return known
    budget.costly()
    with _making:
        if not (known := _kept.get(records.paths)):

            def rows_in_common(other: Editions) -> int:
                return sum(segment.rows for segment in records.segments if segment.path in other.first)

            known = Editions(records, max(reversed(_kept.values()), key=rows_in_common, default=None))
            _kept[records.paths] = known
            if len(_kept) > _STATES_KEPT:
                del _kept[next(iter(_kept))]
    return known


def relatives(views: Sequence[View], own: View, seq: int, budget: Budget) -> tuple[list[Version], list[Version]]:
    """A version's edition in other collections, and its work's other editions and formats, the newest first."""
    records = Records(views)
    number = records.numbers(own, [seq])
    if records.seqs(number).tolist() != [seq]:  # it is not indexed yet
        return [], []
    traits = records.traits(number)
    others = np.setdiff1d(np.concatenate([number, *_under_its_title(records, traits)]), number)
    same: Array = others[:0]
    if len(views) > 1:
        groups = editions_of(views, budget).groups
        if (group := groups[number[0]]) != ALONE:
            same = np.setdiff1d(np.flatnonzero(groups == group), number)
        others = np.setdiff1d(others, same)
    if len(others):
        others = others[Pairs(traits.repeat(len(others)), records.traits(others)).same_work()]
        others = others[records.are_current()[others]]
        if len(views) > 1:  # one of each edition is enough
            others = others[np.unique(np.where(groups[others] == ALONE, others, groups[others]), return_index=True)[1]]
        others = others[(-records.traits(others)["year"]).argsort(kind="stable")]
    return records.versions(same), records.versions(others)


def _under_its_title(records: Records, traits: Array) -> Iterator[Array]:
    firsts, lasts = work_ranges(traits)
    for segment in records.segments:
        keys, rows = _keys(segment)
        starts = keys.searchsorted(firsts)
        places = spread(starts, keys.searchsorted(lasts, "right") - starts)
        yield rows[places[:_MOST_CANDIDATES]] + records.first[segment.path]


def _candidates(records: Records, earlier: Editions | None) -> Array:
    """The pairs of records that share a key, of which one at least is new."""
    old = [segment for segment in records.segments if earlier and segment.path in earlier.first]
    new = [segment for segment in records.segments if segment not in old]
    keys = np.concatenate([np.zeros(0, np.uint64), *(_keys(one).keys for one in new)])
    rows = np.concatenate([np.zeros(0, np.int32), *(_keys(one).records + records.first[one.path] for one in new)])
    order = keys.argsort(kind="stable")  # the quickest for runs that are each in order
    own = Keys(keys[order], rows[order])
    return np.concatenate([sharing(own), *(sharing_between(own, _keys(one), records.first[one.path]) for one in old)])


def _keys(segment: Segment) -> Keys:
    return Keys(segment["edition_keys"], segment["edition_rows"])
