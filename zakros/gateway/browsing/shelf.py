"""The shelf: what stands at each call number, and a record's neighbours."""

from collections.abc import Sequence
from typing import NamedTuple

from zakros.analysis.call_numbers import tokens_of
from zakros.gateway.site.page import Page
from zakros.gateway.site.record_text import TITLES
from zakros.model.diagnostics import Diagnostic
from zakros.model.fields import CALL_NUMBER, CLASS_FIELDS
from zakros.model.query import Clause, Match, literal
from zakros.model.record import Record
from zakros.model.results import Heading
from zakros.model.source import Scan, Search, Source
from zakros.model.text import Text, plain

_EACH_SIDE = 3
_TITLES = frozenset(TITLES)


class Shelved(NamedTuple):
    text: Text  # the call number; a library's own browse.html reads this, `records` and `link`
    records: int
    link: str  # to the record, or to all of them where there are several
    title: Text | None  # of the only record
    current: bool = False


class Neighbours(NamedTuple):
    places: list[Shelved]
    link: str  # to this part of the shelf


async def shelved(page: Page, source: Source, names: Sequence[str], heading: Heading) -> Shelved:
    """`names` are the collections that `source` searches."""
    link = page.link("/search", [(f"filter.{CALL_NUMBER}", heading.term)], collection=tuple(names))
    if heading.records == 1 and not any(page.collections[name].remote for name in names or page.collections):
        results = await source.search(Search(Clause(CALL_NUMBER, literal(heading.term), Match.EXACT)))
        for collection, record in await results.fetch(0, 1):
            if isinstance(record, Record):
                titles = record.some_fields(_TITLES)
                title = next((titles[name][0] for name in TITLES if name in titles), plain(record.id))
                return Shelved(Text(heading.display), 1, page.record_link(collection, record.id), page.pick(title))
    return Shelved(Text(heading.display), heading.records, link, None)


async def neighbours(page: Page, collection: str, record: Record) -> Neighbours | None:
    """What stands before and after the record's first call number in its collection."""
    described = page.collections[collection]
    values = (value for name in (CALL_NUMBER, *CLASS_FIELDS) for value in record.fields.get(name, ()))
    numbers = [value[0].text for value in values if value]
    if not numbers or described.remote or CALL_NUMBER not in described.points:
        return None
    source, own = page.service.directory.open([collection], page.reader), tokens_of(numbers[0])[0]
    try:
        before, after = await source.scan(Scan(CALL_NUMBER, numbers[0], _EACH_SIDE, _EACH_SIDE + 1))
        places = [await shelved(page, source, [collection], heading) for heading in (*before, *after)]
    except Diagnostic:  # the page is worth having without them
        return None
    if len(places) < 2 and not any(place.records > 1 for place in places):
        return None
    link = page.link("/browse", [("by", CALL_NUMBER), ("from", places[0].text.text)], collection=collection)
    return Neighbours([place._replace(current=tokens_of(place.text.text)[0] == own) for place in places], link)
