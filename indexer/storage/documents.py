"""What an index takes in of some records: engine documents, lists of words and headings, sort and facet values."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from zakros.indexer.storage.line_sets import Block

BATCH_RECORDS = 2500


class FacetKeys(NamedTuple):
    """The keys of one access point, and two arrays that pair each record's row with the places of its keys."""

    keys: list[str]
    rows: Any
    numbers: Any


@dataclass
class Batch:
    seqs: list[int] = field(default_factory=list)
    texts: dict[str, list[str]] = field(default_factory=dict)  # by engine field, for each record
    lines: dict[str, list[Block]] = field(default_factory=dict)  # by the name of their list
    sort_values: list[tuple[object, ...]] = field(default_factory=list)  # seq, then COLUMN_SORTS
    places: dict[str, list[bytes]] = field(default_factory=dict)  # of those values, in the first language's order
    facets: dict[str, FacetKeys] = field(default_factory=dict)  # by access point
    traits: Any = None  # an array of `editions.traits.TRAITS`
    languages: set[str] = field(default_factory=set)
    marc: bool = False

    def documents(self) -> list[tuple[int, dict[str, str]]]:
        fields = list(self.texts)
        rows = zip(self.seqs, *self.texts.values(), strict=True)
        return [(seq, {name: text for name, text in zip(fields, texts, strict=True) if text}) for seq, *texts in rows]
