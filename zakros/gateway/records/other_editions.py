"""For a record's page: the same edition in other collections, and the work's other editions and formats."""

from typing import NamedTuple

from zakros.gateway.results.entries import Entry, entries_for
from zakros.gateway.site.page import Page
from zakros.gateway.site.record_text import first_value
from zakros.model.diagnostics import Diagnostic
from zakros.model.query import Everything
from zakros.model.record import Record
from zakros.model.results import Edition, Hit
from zakros.model.text import Value
from zakros.search.merged_source import MergedSource

_LISTED = 10


class OtherEditions(NamedTuple):
    elsewhere: list[Entry]
    others: list[tuple[Entry, Value]]  # each with its edition statement
    more: int


async def other_editions(page: Page, collection: str, record: Record) -> OtherEditions | None:
    """Among the local collections that the reader may see. It is an extra, so its failure is not the page's."""
    from zakros.search.editions import relatives_of

    if collection not in (local := page.local_collections()):
        return None
    source = page.service.directory.open(local, page.reader)
    assert isinstance(source, MergedSource)
    try:
        elsewhere, others, more = await relatives_of(source.indexed(), collection, record.id, _LISTED)
    except Diagnostic:
        return None
    if not (elsewhere or others):
        return None
    statements = [first_value(one, "edition") for _, one in others if isinstance(one, Record)]
    return OtherEditions(_entries(page, elsewhere), list(zip(_entries(page, others), statements, strict=True)), more)


def _entries(page: Page, hits: list[Hit]) -> list[Entry]:
    return entries_for(page, [Edition(at, hit) for at, hit in enumerate(hits)], Everything(), 1)
