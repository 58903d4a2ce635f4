"""For another node: in the place of each hit, the passage of its files that has the words."""

import asyncio
import time
from collections.abc import Sequence

from zakros.deposit.addresses import passage_place
from zakros.fulltext.passages import PassageFinder, sought_clauses
from zakros.model.query import FULLTEXT, MASK_MANY, Query
from zakros.model.record import Record
from zakros.model.results import Hit
from zakros.search.remote.passages import FarPassage, passage_in
from zakros.sru.call import Call

_SECONDS = 1  # the hits that it does not reach go without a passage
_BEFORE, _AFTER = 80, 400  # characters around the start of the best match
_CLAUSES_IN_LINK = 5


async def as_passages(call: Call, hits: Sequence[Hit], query: Query) -> list[Hit]:
    """A hit that has none is a record with no fields."""
    described = call.service.directory.collections(call.reader)
    words = " ".join(clause.term.replace(MASK_MANY, "*") for clause in [*sought_clauses(query)][:_CLAUSES_IN_LINK])

    def all_passages() -> list[Hit]:
        finder, deadline = PassageFinder(query, call.service.store.files), time.monotonic() + _SECONDS

        def passage_of(collection: str, record: Record) -> Record:
            if further_on := passage_in(record):
                return further_on.as_record(record.id)
            is_shown = collection in described and FULLTEXT in described[collection].points
            if not (is_shown and time.monotonic() < deadline and (passage := finder.best(record))):
                return Record(record.id, {})
            text, start = passage.text.text, passage.spans[0][0]
            first = max(start - _BEFORE, 0)
            first = first and (text.find(" ", first, start) + 1 or first)
            excerpt = passage.text._replace(text="… " * bool(first) + text[first : start + _AFTER])
            path, name, page = passage_place(collection, record.id, passage, words)
            return FarPassage(excerpt, call.base_url + path, name, page).as_record(record.id)

        return [Hit(name, passage_of(name, one) if isinstance(one, Record) else one) for name, one in hits]

    return await asyncio.to_thread(all_passages)
