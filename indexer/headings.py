"""An access point's distinct words and values in order, for scan and browse."""

from collections.abc import Iterator
from typing import Any

from catalog.diagnostics import Diagnostic
from catalog.fields import FieldInfo
from catalog.query import literal
from catalog.source import Heading, Scan, ScanResult
from catalog.text import Text
from indexer.analysis import term_of
from indexer.documents import Analyser
from indexer.forms import field_forms, year_token
from indexer.layout import PROSE_POINTS
from indexer.lists import Lists
from indexer.ordering import filing_key, starting_key
from indexer.snapshot import View
from indexer.workload import Budget

PROSE_SCAN_RECORDS = 20_000
_LISTED = "list = ? AND records > 0 AND display NOT NULL"


def heading_of(field: FieldInfo, key: str, records: int, display: str, lang: str | None, order: bytes = b"") -> Heading:
    if field.kind == "date":
        term = display = key.lstrip("@0")
    else:
        term = term_of(key)
    return Heading(term, display or term, records, order or key.encode(), (lang and lang.split(" ")[0]) or None)


def scan_headings(view: View, scan: Scan, budget: Budget) -> ScanResult:
    field = view.collection.field(scan.field)
    words = scan.words and field.kind != "date"  # a date is scanned by its year
    if scan.before + scan.after > 200:
        budget.costly()
    lists = view.snapshot.lists
    if not words and scan.field in PROSE_POINTS:
        lists = view.snapshot.derived(("values", scan.field), lambda: _prose_values(view, scan.field, budget), budget)
    number = lists.number(scan.field, words)
    start: str | bytes
    if (language := scan.language) and field.kind != "date":
        source = lists
        lists = view.snapshot.derived(
            (scan.field, words, language), lambda: _collated(source, number, language), budget
        )
        table, column, start = "collated", "place", starting_key(scan.start, language)
    else:
        table, column, start = "headings", "key", _starting_key(field, literal(scan.start))

    def side(comparison: str, direction: str, limit: int) -> list[Heading]:
        columns = f"key, records, display, lang, CAST({column} AS BLOB)"
        where = f"{_LISTED} AND {column} {comparison} ?"
        sql = f"SELECT {columns} FROM {table} WHERE {where} ORDER BY {column} {direction} LIMIT ?"
        return [heading_of(field, *row) for row in lists.query(sql, number, start, max(limit, 0))]

    return ScanResult(side("<", "DESC", scan.before)[::-1], side(">=", "ASC", scan.after))


def _starting_key(field: FieldInfo, start: str) -> str:
    if field.kind == "date" and start.strip().isdecimal():
        return year_token(int(start.strip()[:5]))
    keys = field_forms(field, Text(start), None).keys if start.strip() else []
    return keys[0] if keys else ""


def _prose_values(view: View, point: str, budget: Budget) -> Lists:
    state = view.snapshot.state
    if state.records > PROSE_SCAN_RECORDS:
        raise Diagnostic("unsupported-combination", f"{point} is scanned by words in a collection of this size")
    lists = Lists(None, create=True)
    lists.begin()
    seqs = [row[0] for row in view.snapshot.lists.columns(["gone"], 0, state.seq, state.seq)]
    for records in view.records(seqs, budget):
        batch = Analyser(view.collection, view.store.files).batch(records, valued=point.__eq__)
        batch.plain_words, batch.other_words, batch.columns = {}, {}, []
        lists.add(batch)
    lists.commit(state.seq)
    return lists


def _collated(source: Lists, number: int | None, language: str) -> Lists:
    """The list again, in a temporary file ordered by a language's collation."""

    def rows() -> Iterator[tuple[Any, ...]]:
        columns = "key, records, display, lang, nonfiling"
        sql = f"SELECT {columns} FROM headings WHERE {_LISTED} AND key > ? ORDER BY key LIMIT 2000"
        last = ""
        while some := source.query(sql, number, last):
            for key, records, display, lang, nonfiling in some:
                place = filing_key(display or key, nonfiling or 0, language) + key.encode()
                yield number, place, key, records, display, lang
            last = some[-1][0]

    collated = Lists(None, create=True)
    collated.query(
        "CREATE TABLE collated (list, place, key, records, display, lang, PRIMARY KEY (list, place)) WITHOUT ROWID"
    )
    collated.insert("INSERT INTO collated VALUES (?, ?, ?, ?, ?, ?)", rows())
    return collated
