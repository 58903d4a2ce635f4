"""The items of a list request, and the resumption token that marks a place among them.

A list is the records as the change log held them at its first page. Each comes once, whatever is loaded
meanwhile, and comes in its newest version, so a deletion during a harvest is never sent as a live record.
"""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from zakros.oai.protocol import OaiError
from zakros.store.datestamps import Datestamps, Period
from zakros.store.store import Change, Span, Store

_TOKEN = re.compile(r"(\w+)\.([\w~:-]*)" + r"\.(\d{1,18})" * 6 + r"\.(\w+)(?:\.(\d{1,18}))?", re.ASCII)
_NO_END = 10**12  # later than any datestamp


class Position(NamedTuple):
    prefix: str
    set: str
    after: int  # the last change already sent
    head: int  # the log's last change when the list began
    last: int  # the last change within `until`
    until: int
    cursor: int
    size: int
    mark: str  # of `head`: after a restore from a backup, the same numbers mean other changes
    start: int = 0  # `from`

    @property
    def span(self) -> Span:
        return Span(self.after, self.head, self.head)

    def period(self, store: Store) -> Period:
        return Period(self.start, self.until, store.head_at(self.start - 1), self.last)

    @property
    def token(self) -> str:
        return ".".join(map(str, self))


def begin(
    store: Store,
    dates: Datestamps,
    collections: Sequence[str],
    prefix: str,
    spec: str,
    start: int | None,
    end: int | None,
) -> Position:
    head = store.head()
    last, until = (head, _NO_END) if end is None else (min(head, store.head_at(end)), end)
    position = Position(prefix, spec, 0, head, last, until, 0, 0, store.mark(head), max(start or 0, 0))
    return position._replace(size=dates.count(collections, position.span, position.period(store)))


def resume(store: Store, token: str) -> Position:
    if found := _TOKEN.fullmatch(token):
        after, head, last, until, cursor, size = map(int, found.groups()[2:8])
        if size and store.mark(head) == found[9] and head >= store.compacted_until():
            return Position(found[1], found[2], after, head, last, until, cursor, size, found[9], int(found[10] or 0))
    raise OaiError("badResumptionToken", "This resumptionToken is not from this repository; begin the list again.")


def items(
    store: Store, dates: Datestamps, collections: Sequence[str], position: Position
) -> Iterator[tuple[int, Change]]:
    """The rest of the list: each item's place in the log, and its newest version."""
    period = position.period(store)
    while rows := dates.listed(collections, position.span, period, 256):
        for seq, collection, record_id in rows:
            change = store.latest(collection, record_id)
            if change and dates.of(change) <= position.until:
                yield seq, change
        position = position._replace(after=rows[-1][0])
