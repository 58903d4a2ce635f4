"""What makes two records evidently the same work."""

import re

from zakros.analysis.words import key_of
from zakros.gateway.site.record_text import creators, first_value
from zakros.model.dates import year_of
from zakros.model.record import Record
from zakros.model.standard_numbers import isbns_in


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
