"""A reader's filters by author, subject or title, for a server that is no Zakros.

Servers disagree on what a whole value is: Zebra takes each subfield for one, so that "Water -- Analysis" finds nothing.
So the server is asked for the heading's words, and the records that it finds are checked here.
"""

import re
from dataclasses import dataclass

from zakros.config.configuration import Collection
from zakros.indexer.feeds import RecordKeys
from zakros.indexer.searching.positions import near_matcher
from zakros.model.query import And, AndNot, Clause, Everything, Match, Or, Query, all_of, any_of
from zakros.model.record import Record
from zakros.model.results import Hit

_PUNCTUATION = ".,:;()[]\"'/-?!"
_SHORTEST_WORD = 3


@dataclass
class HeadingFilters:
    collection: Collection
    wider: Query  # finds every record that passes, and others
    wanted: list[list[Clause]]  # a record has a heading of each list
    unwanted: list[Clause]

    @property
    def nearest(self) -> Query:
        """For a search with too many hits to check."""
        return AndNot(self.wider, any_of(self.unwanted)) if self.unwanted else self.wider

    def passing(self, hits: list[Hit]) -> list[Hit]:
        """A record that cannot be read stays, since it may be a hit."""
        groups = (*self.wanted, self.unwanted)
        matchers = [near_matcher(Or(tuple(group)), self.collection.field, frozenset()) for group in groups]

        def passes(record: Record) -> bool:
            keys = RecordKeys(record, self.collection, None)
            return all(has(keys) for has in matchers[:-1]) and not matchers[-1](keys)

        return [hit for hit in hits if not isinstance(hit.record, Record) or passes(hit.record)]


def heading_filters(query: Query, collection: Collection) -> HeadingFilters | None:
    """None if the query has no such filter."""

    def headings(among: Query) -> list[Clause]:
        return [
            one
            for one in _alternatives(among)
            if isinstance(one, Clause) and one.match is Match.EXACT and collection.field(one.field).kind == "text"
        ]

    parts: list[Query] = []
    wanted: list[list[Clause]] = []
    unwanted: list[Clause] = []
    for part in query.operands if isinstance(query, And) else (query,):
        if isinstance(part, AndNot) and (dropped := headings(part.drop)):
            unwanted += dropped
            others = [one for one in _alternatives(part.drop) if one not in dropped]
            parts.append(AndNot(part.keep, any_of(others)) if others else part.keep)
        elif (kept := headings(part)) and len(kept) == len(_alternatives(part)):
            wanted.append(kept)
            parts.append(any_of([Clause(one.field, _sure_words(one.term)) for one in kept]))
        else:
            parts.append(part)
    wider = all_of([part for part in parts if part != Everything()] or [Everything()])
    return HeadingFilters(collection, wider, wanted, unwanted) if wanted or unwanted else None


def _alternatives(query: Query) -> tuple[Query, ...]:
    return query.operands if isinstance(query, Or) else (query,)


def _sure_words(heading: str) -> str:
    """Without initials and words that hold punctuation, which each server splits in a way of its own."""
    words = [word.strip(_PUNCTUATION) for word in re.split(r"\s+|--|[—–]", heading)]
    sure = [word for word in words if len(word) >= _SHORTEST_WORD and not set(word) & set(_PUNCTUATION)]
    return " ".join(sure) or heading
