"""Asks another Zakros where in its files the words of a search stand."""

from dataclasses import replace
from typing import NamedTuple

from zakros.config.configuration import Config
from zakros.fulltext.passages import sought_clauses
from zakros.model.description import Description
from zakros.model.query import FULLTEXT, RECORD_ID, And, Clause, Match, Query, any_of, literal
from zakros.model.record import Record
from zakros.model.source import Search, Source
from zakros.model.text import Text, plain

_PARTS = ("passage", "passage-url", "passage-file", "passage-page")
_MOST_CLAUSES = 100


class FarPassage(NamedTuple):
    """It travels as a record with these fields and no others."""

    text: Text
    url: str  # at the node that has the file
    file_name: str
    page: int  # 0 where the file has none

    def as_record(self, record_id: str) -> Record:
        values = ((self.text,), plain(self.url), plain(self.file_name), plain(str(self.page)))
        return Record(record_id, {name: [value] for name, value in zip(_PARTS, values, strict=True)})


def has_files_elsewhere(config: Config, description: Description) -> bool:
    """Whether it is a collection of another Zakros that has files, or a replica that leaves them at its origin."""
    if description.remote:
        return bool(description.route) and FULLTEXT in description.points
    own = config.collections.get(description.name)
    return bool(own and (source := own.settings.source) and source.kind == "replica" and not source.files)


def passage_in(record: Record) -> FarPassage | None:
    """None for the whole record, which an earlier release sends instead."""
    if not all(record.fields.get(name) for name in _PARTS):
        return None
    text, url, name, page = (record.fields[name][0][0] for name in _PARTS)
    if not url.text.startswith(("http://", "https://")):
        return None
    number = int(page.text) if page.text.isdecimal() and len(page.text) < 8 else 0
    return FarPassage(text, url.text, name.text[:200], number)


async def far_passages(source: Source, ids: list[str], query: Query, patience: float | None) -> dict[str, FarPassage]:
    """By id, for those of a collection's records that have some of the query in a file."""
    clauses = dict.fromkeys(replace(one, field=FULLTEXT, fuzzy=False, boost=1) for one in sought_clauses(query))
    if not clauses:
        return {}
    records = any_of([Clause(RECORD_ID, literal(one), Match.EXACT) for one in ids])
    in_text = And((records, any_of([*clauses][:_MOST_CLAUSES])))
    results = await source.search(Search(in_text, patience=patience, passages=True))
    found = (record for _, record in await results.fetch(0, len(ids)) if isinstance(record, Record))
    return {record.id: passage for record in found if (passage := passage_in(record))}
