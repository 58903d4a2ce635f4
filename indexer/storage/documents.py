"""What an index takes in of some records: engine documents, lists of words and headings, sort and facet values."""

from dataclasses import dataclass, field

from zakros.indexer.storage.line_sets import Block

BATCH_RECORDS = 2500


@dataclass
class Batch:
    seqs: list[int] = field(default_factory=list)
    texts: dict[str, list[str]] = field(default_factory=dict)  # by engine field, for each record
    lines: dict[str, list[Block]] = field(default_factory=dict)  # by the name of their list
    sort_values: list[tuple[object, ...]] = field(default_factory=list)  # seq, then COLUMN_SORTS
    facets: dict[str, bytes] = field(default_factory=dict)
    languages: set[str] = field(default_factory=set)
    marc: bool = False

    def documents(self) -> list[tuple[int, dict[str, str]]]:
        fields = list(self.texts)
        rows = zip(self.seqs, *self.texts.values(), strict=True)
        return [(seq, {name: text for name, text in zip(fields, texts, strict=True) if text}) for seq, *texts in rows]
