"""Finds the records that a record's linking fields name, by their control numbers, ISSNs and ISBNs."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import islice

from zakros.analysis.forms import BETWEEN_VALUES, key_maker
from zakros.analysis.words import key_of
from zakros.gateway.site.page import Page
from zakros.gateway.site.record_text import TITLES
from zakros.marc.values import lccn, oclc_number
from zakros.model.diagnostics import Diagnostic
from zakros.model.fields import default_field
from zakros.model.query import RECORD_ID, Clause, Match, literal
from zakros.model.record import Qualifiers, Record
from zakros.model.results import Hit
from zakros.model.source import Search, Source
from zakros.model.text import Text

RELATED_FIELDS = frozenset(("related-title", "journal"))
_MOST_TITLES = 30  # that one page looks up
_MOST_NUMBERS = 4  # of each
_CANDIDATES = 10
_SOURCED = re.compile(r"(?:\(([^)]*)\))?\s*(.*)", re.DOTALL)


async def related_pages(
    page: Page, collection: str, record: Record, qualifiers: Mapping[tuple[str, str], Qualifiers]
) -> dict[str, str]:
    """By related title, the address of its record, where this library has it and the reader may see it."""
    numbered = [(title, given.identifiers) for (_, title), given in qualifiers.items() if given.identifiers]
    if not numbered or collection not in (local := page.local_collections()):
        return {}
    source, found = page.service.directory.open(local, page.reader), {}
    for title, numbers in numbered[:_MOST_TITLES]:
        with suppress(Diagnostic):  # the page is worth having without the link
            if hit := await _find(source, Hit(collection, record), title, numbers):
                found[title] = page.record_link(hit[0], hit[1].id)
    return found


async def _find(source: Source, own: Hit, title: str, numbers: tuple[str, ...]) -> tuple[str, Record] | None:
    ways = ((agency, *way) for agency, number in map(_agency_and_number, numbers) for way in _ways(agency, number))
    points = source.describe().points
    for agency, field, number in islice((way for way in ways if way[1] in points), 2 * _MOST_NUMBERS):
        results = await source.search(Search(Clause(field, literal(number), Match.EXACT)))
        hits = await results.fetch(0, _CANDIDATES) if results.count else []
        for collection, record in sorted(hits, key=lambda hit: hit.collection != own.collection):
            if not isinstance(record, Record) or (collection, record) == own:
                continue
            if field != RECORD_ID:
                is_meant = _states(record, field, number)
            elif agency and record.id_source:
                is_meant = agency.casefold() == record.id_source.casefold()
            else:  # a bare number may be another system's
                is_meant = collection == own.collection and _shares_a_word(record, title)
            if is_meant:
                return collection, record
    return None


def _agency_and_number(written: str) -> tuple[str, str]:
    found = _SOURCED.fullmatch(written)
    return (found[1] or "", found[2].rstrip(" .")) if found else ("", written)


def _ways(agency: str, number: str) -> Iterator[tuple[str, str]]:
    """The fields that may hold the number, each with its form there."""
    if agency in ("ISSN", "ISBN"):
        yield agency.lower(), number
    elif oclc := oclc_number(f"({agency}){number}" if agency else number):
        yield "oclc", oclc
    elif agency == "DLC":
        yield "lccn", lccn(number)
    else:
        yield RECORD_ID, number
        if agency:
            yield "identifier", f"({agency}){number}"


def _states(record: Record, field: str, number: str) -> bool:
    """A search also finds a cancelled number, and that of the work's other format."""
    keys_of = key_maker(default_field(field))
    wanted = set(keys_of(Text(number)).split(BETWEEN_VALUES))
    return any(wanted.intersection(keys_of(value[0]).split(BETWEEN_VALUES)) for value in record.fields.get(field, ()))


def _shares_a_word(record: Record, title: str) -> bool:
    own = (text.text for name in TITLES for value in record.fields.get(name, ()) for text in value)
    words = key_of(title).split()
    return not {word for word in words if len(word) > 3 or len(words) < 3}.isdisjoint(key_of(" ".join(own)).split())
