"""What makes two records evidently the same work."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from zakros.analysis.words import key_of
from zakros.gateway.site.record_text import CREATORS, creators, first_value
from zakros.model.dates import year_of
from zakros.model.record import Record
from zakros.model.results import Hit
from zakros.model.standard_numbers import isbns_in

_COMPARED = frozenset(("title", *CREATORS, "date", "isbn", "doi"))


class Group(NamedTuple):
    at: int  # among the hits of the page, from 0
    hit: Hit
    elsewhere: list[tuple[str, Record]]  # the same work in other collections


def grouped(hits: Sequence[Hit]) -> list[Group]:
    """The hits of one page, each duplicate under the first of its kind."""
    mixed = len({hit.collection for hit in hits}) > 1
    groups: list[Group] = []
    seen: dict[object, Group] = {}
    for at, (collection, record) in enumerate(hits):
        keys = (
            identities(Record(record.id, record.some_fields(_COMPARED))) if mixed and isinstance(record, Record) else []
        )
        twin = next((seen[key] for key in keys if key in seen), None)
        # Look-alikes within one collection are volumes or editions that its cataloguers kept apart.
        if twin and isinstance(record, Record) and collection not in (twin.hit.collection, *dict(twin.elsewhere)):
            twin.elsewhere.append((collection, record))
        else:
            groups.append(Group(at, hits[at], []))
            seen.update(dict.fromkeys(keys, groups[-1]))
    return groups


def identities(record: Record) -> list[tuple[object, ...]]:
    """Records that share one are duplicates: a DOI; or a title with an ISBN, or with the first author and the year.

    Any translation counts. An ISBN alone is not enough, because the volumes of a set share one.
    """
    fields = record.fields
    titles = list(filter(None, (key_of(text.text) for text in first_value(record, "title"))))
    marks: list[object] = [isbn for value in fields.get("isbn", ()) for isbn in isbns_in(value[0].text)]
    if year := next((year_of(text.text) for text in first_value(record, "date")), None):
        marks += ((key_of(name.text.partition(",")[0]), year) for names in creators(record)[:1] for name in names)
    dois = (found[0].casefold() for value in fields.get("doi", ()) if (found := re.search(r"10\.\S+", value[0].text)))
    return [*((doi,) for doi in dois), *((title, mark) for title in titles for mark in marks)]
