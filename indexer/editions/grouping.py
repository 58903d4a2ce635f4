"""From records that share a key to groups that are each one edition.

Records are numbered from 0. Each has an owner, its collection, and a group never has two records of one owner: what
looks alike within a collection is what its cataloguers kept apart.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from zakros.indexer.editions.rule import Pairs, keys_of
from zakros.indexer.editions.traits import Array
from zakros.indexer.storage.segments import spread

TraitsOf = Callable[[Array], Array]  # of the records with these numbers
_COMMON = 30  # records; a key that more of one list have tells nothing, and would make too many pairs
_AT_ONCE = 20_000  # pairs


class Keys(NamedTuple):
    keys: Array  # ascending
    records: Array


class Matches(NamedTuple):
    ones: Array
    others: Array
    strengths: Array

    def where(self, kept: Array) -> "Matches":
        return Matches(*(column[kept] for column in self))


def telling_keys(traits: Array) -> Keys:
    keys, rows = keys_of(traits)
    sizes = _run_sizes(keys)
    kept = (sizes <= _COMMON).repeat(sizes)
    return Keys(keys[kept], rows[kept])


def grouped(traits: Array, owners: Array) -> Array:
    """For each record, the lowest number in its group."""
    matches = matches_among(sharing(telling_keys(traits)), owners, traits.__getitem__)
    return groups_of(matches, owners, traits.__getitem__)


def sharing(own: Keys) -> Array:
    """The pairs that have a key in common, each as one number."""
    sizes = _run_sizes(own.keys)
    later = sizes.cumsum().repeat(sizes) - np.arange(len(own.keys)) - 1
    at = np.flatnonzero(later)
    return _paired(own.records[at].repeat(later[at]), own.records[spread(at + 1, later[at])])


def sharing_between(few: Keys, many: Keys, first: int) -> Array:
    """As `sharing`, with one record from each. Those of `many` are counted from `first`."""
    starts = many.keys.searchsorted(few.keys)
    lengths = many.keys.searchsorted(few.keys, "right") - starts
    return _paired(few.records.repeat(lengths), many.records[spread(starts, lengths)] + first)


def matches_among(pairs: Array, owners: Array, traits_of: TraitsOf) -> Matches:
    pairs = np.sort(pairs[owners[pairs >> 32] != owners[pairs & 0xFFFFFFFF]])
    pairs = pairs[np.diff(pairs, prepend=-1) != 0]
    ones, others = (pairs >> 32).astype(np.int32), pairs.astype(np.int32)
    strengths = _judged(ones, others, traits_of, Pairs.strength)
    return Matches(ones, others, strengths).where(strengths > 0)


def groups_of(matches: Matches, owners: Array, traits_of: TraitsOf) -> Array:
    """For each record, the lowest number in its group."""
    matches = matches.where(_is_best(matches, owners))
    groups = np.arange(len(owners), dtype=np.int32)
    while len(apart := np.flatnonzero(groups[matches.ones] != groups[matches.others])):
        ones, others = matches.ones[apart], matches.others[apart]
        np.minimum.at(groups, ones, groups[others])
        np.minimum.at(groups, others, groups[ones])
    if len(clashes := _clashes(groups, matches, owners, traits_of)):
        _regroup(groups, matches, clashes)
    return groups


def _is_best(matches: Matches, owners: Array) -> Array:
    """A record joins only its best match in a collection, and none if two are as good."""
    records = np.concatenate((matches.ones, matches.others)).astype(np.int64)
    choices = records << 24 | owners[np.concatenate((matches.others, matches.ones))]
    ranked = choices << 8 | np.tile(matches.strengths, 2)
    order = ranked.argsort()
    is_last = np.diff(choices[order], append=-1) != 0
    is_best = np.zeros(len(order), bool)
    is_best[order] = is_last & (np.diff(ranked[order], prepend=-1) != 0)
    return np.asarray(is_best.reshape(2, len(matches.ones)).all(axis=0))


def _clashes(groups: Array, matches: Matches, owners: Array, traits_of: TraitsOf) -> Array:
    """The pairs that a chain of matches has put in one group, though they cannot be one edition."""
    sizes = np.bincount(groups, minlength=len(groups))
    is_chain = np.bincount(groups[matches.ones], minlength=len(groups)) < sizes * (sizes - 1) // 2
    members = np.flatnonzero(is_chain[groups])
    members = members[groups[members].argsort()]
    pairs = sharing(Keys(groups[members], members))
    ones, others = pairs >> 32, pairs & 0xFFFFFFFF
    return np.asarray(pairs[(owners[ones] == owners[others]) | (_judged(ones, others, traits_of, Pairs.clash) > 0)])


def _regroup(groups: Array, matches: Matches, clashes: Array) -> None:
    """Builds the groups that have a clash again, from their strongest matches down."""
    faulty = np.isin(groups, groups[clashes >> 32])
    members = {record: [record] for record in np.flatnonzero(faulty).tolist()}
    forbidden, own = set(clashes.tolist()), matches.where(faulty[matches.ones])
    for _, one, other in sorted(zip((~own.strengths).tolist(), own.ones.tolist(), own.others.tolist(), strict=True)):
        between = (min(a, b) << 32 | max(a, b) for a in members[one] for b in members[other])
        if members[one] is not members[other] and forbidden.isdisjoint(between):
            joined = members[one] + members[other]
            members.update(dict.fromkeys(joined, joined))
    groups[list(members)] = [min(group) for group in members.values()]


def _judged(ones: Array, others: Array, traits_of: TraitsOf, judge: Callable[[Pairs], Array]) -> Array:
    verdicts = np.zeros(len(ones), np.uint8)
    for at in range(0, len(ones), _AT_ONCE):
        some = slice(at, at + _AT_ONCE)
        verdicts[some] = judge(Pairs(traits_of(ones[some]), traits_of(others[some])))
    return verdicts


def _paired(ones: Array, others: Array) -> Array:
    return np.asarray(np.minimum(ones, others).astype(np.int64) << 32 | np.maximum(ones, others))


def _run_sizes(ascending: Array) -> Array:
    starts = np.flatnonzero(np.concatenate(([True], ascending[1:] != ascending[:-1])))
    return np.diff(starts, append=len(ascending))
