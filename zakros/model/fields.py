"""Fields and access points: the standard ones come from `standard_fields.toml`."""

import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Literal

from zakros.model.facets import ONLINE_POINT, TYPE_POINT
from zakros.model.query import ANYTHING, FULLTEXT, RECORD_ID
from zakros.model.record_dates import RECORD_DATES
from zakros.model.text import Text, Value, plain

Kind = Literal["text", "date", "isbn", "issn", "identifier", "language", "url"]

# Legal in every collection, so that a search over all of them does not fail on the one with no authors.
UNIVERSAL_POINTS = (
    ANYTHING, "title", "author", "subject", "abstract", "date", "publisher", "isbn", "issn", "identifier", RECORD_ID,
    FULLTEXT,
)  # fmt: skip

CALL_NUMBER = "call-number"
# A record with no copy's call number has these in that access point, and sorts by the first.
CLASS_FIELDS = ("gov-doc", "lc-class", "dewey", "class")
SHELF_FIELDS = frozenset((CALL_NUMBER, *CLASS_FIELDS))


@dataclass(frozen=True, slots=True)
class FieldInfo:
    name: str
    label: Value
    kind: Kind = "text"
    within: tuple[str, ...] = ()  # further access points that hold its values, as `subject` holds `keyword`
    translatable: bool = True
    searchable: bool = True
    hidden: bool = False
    form: bool = True  # offered on the fielded search form
    dc: str | None = None  # its Dublin Core element
    marc: str | None = None  # tag and subfield, such as "502a", where the standard mapping has none
    use: tuple[int, ...] = ()  # Bib-1 use numbers from the configuration; the standard ones are in `attrsets`
    cql: tuple[str, ...] = ()  # likewise, CQL indexes


@cache
def standard_fields() -> dict[str, FieldInfo]:
    """In their default display order."""
    rows = tomllib.loads(Path(__file__).with_name("standard_fields.toml").read_text("utf-8"))
    return {
        name: FieldInfo(
            name,
            (Text(row.pop("en"), "en"), Text(row.pop("el"), "el")),
            within=tuple(row.pop("within", ())),
            translatable=row.pop("translatable", "kind" not in row),
            **row,
        )
        for name, row in rows.items()
    }


def default_field(name: str) -> FieldInfo:
    """A field as it is before any configuration."""
    if known := standard_fields().get(name):
        return known
    label = plain(name.replace("_", " ").replace("-", " ").capitalize())
    last_word = name.replace("-", "_").rsplit("_", 1)[-1]
    kinds: dict[str, Kind] = {"date": "date", "year": "date", "url": "url", "uri": "url", "id": "identifier"}
    kind = kinds.get(last_word, "text")
    return FieldInfo(name, label, kind, translatable=kind == "text")


def access_points(fields: Iterable[FieldInfo]) -> dict[str, FieldInfo]:
    """The access points that these fields feed."""
    names = {field.name: field for field in fields}
    searchable = [field for field in names.values() if field.searchable and not field.hidden]
    points = {ANYTHING: default_field(ANYTHING)} | {field.name: field for field in searchable}
    for name in (*(point for field in searchable for point in field.within), RECORD_ID, TYPE_POINT, ONLINE_POINT):
        points.setdefault(name, default_field(name))
    points |= {name: default_field(name) for name in RECORD_DATES}
    if not points.keys().isdisjoint(CLASS_FIELDS) and CALL_NUMBER not in names:
        points[CALL_NUMBER] = default_field(CALL_NUMBER)
    return points
