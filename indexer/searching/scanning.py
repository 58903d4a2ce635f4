"""An access point's distinct words and values in order, for scan and browse.

The lists hold no counts. The engine counts each heading that is read, so a search reproduces the count, and a heading
whose records are gone is passed over.
"""

from collections.abc import Iterable, Iterator
from itertools import chain, groupby, islice
from typing import NamedTuple

from zakros.analysis.forms import BETWEEN_VALUES, YEAR_SIGN, key_maker, year_token
from zakros.analysis.ordering import filing_key, starting_key
from zakros.analysis.words import BOUNDARY, term_of
from zakros.indexer.engine import Node, Phrase, Term
from zakros.indexer.layout import PROSE_POINTS, heading_list, place_of, word_list
from zakros.indexer.searching.snapshot import View
from zakros.indexer.storage.line_sets import SHOWN, UNLISTED, Block, LineSets, key_in, sorted_run
from zakros.indexer.storage.lists import Lists
from zakros.indexer.workload import Budget
from zakros.model.diagnostics import Diagnostic
from zakros.model.fields import FieldInfo
from zakros.model.query import literal
from zakros.model.results import Heading, ScanResult
from zakros.model.source import Scan
from zakros.model.text import Text

PROSE_SCAN_RECORDS = 20_000


class Entry(NamedTuple):
    key: str
    display: str
    languages: list[str]  # its own, then those of its translations
    nonfiling: int

    @classmethod
    def of(cls, line: str) -> "Entry":
        key, display, languages, nonfiling = (*line.split(SHOWN), "", "", "")[:4]
        return cls(key, display, languages.split(" "), int(nonfiling or 0))

    def heading(self, field: FieldInfo, records: int, order: bytes = b"") -> Heading:
        term = self.key.lstrip(f"{YEAR_SIGN}0") if field.kind == "date" else term_of(self.key)
        display = term if field.kind == "date" else self.display or term
        return Heading(term, display, records, order or self.key.encode(), self.languages[0] or None)


def listed_entry(lines: LineSets, field: FieldInfo, key: str) -> Entry | None:
    """None for a key that is only a second spelling or a short form of a heading."""
    line = next(chain.from_iterable(lines.from_line(heading_list(field.name), key)), "")
    return Entry.of(line) if key_in(line) == key and _is_listed(field, line) else None


def scan_headings(view: View, scan: Scan, budget: Budget) -> ScanResult:
    budget.costly()
    field, snapshot = view.collection.field(scan.field), view.snapshot
    words = scan.words and field.kind != "date"  # a date is scanned by its year
    name, lines = word_list(field.name) if words else heading_list(field.name), snapshot.lists.lines
    if not words and field.name in PROSE_POINTS:
        lines = snapshot.derived(name, lambda: _prose_headings(view, field.name, budget), budget)
    language = None if field.kind == "date" else scan.language
    if language:
        by_key = lines
        lines = snapshot.derived((name, language), lambda: _collated(by_key, name, field, language), budget)
        start = starting_key(scan.start, language).hex()
    else:
        start = _starting_key(field, literal(scan.start))

    def side(blocks: Iterator[list[str]], wanted: int) -> list[Heading]:
        if language:
            places = (line.partition(" ") for line in chain.from_iterable(blocks))
            entries = ((Entry.of(line), bytes.fromhex(place)) for place, _, line in places)
        else:
            entries = ((entry, b"") for entry in map(Entry.of, _first_of_each_key(blocks, field)))
        found: list[Heading] = []
        while len(found) < wanted and (some := list(islice(entries, wanted - len(found)))):
            budget.check()
            nodes = [_node(field.name, entry.key, words) for entry, _ in some]
            counts = snapshot.searcher.count(nodes, budget) if scan.counted else [1] * len(nodes)
            for (entry, place), records in zip(some, counts, strict=True):
                if records:
                    found.append(entry.heading(field, records, place + entry.key.encode()))
        return found

    return ScanResult(
        side(lines.before_line(name, start), scan.before)[::-1], side(lines.from_line(name, start), scan.after)
    )


def _is_listed(field: FieldInfo, line: str) -> bool:
    return not line.endswith(UNLISTED) and (field.kind != "date" or line.startswith(YEAR_SIGN))


def _first_of_each_key(blocks: Iterable[list[str]], field: FieldInfo) -> Iterator[str]:
    firsts = (min(lines) for _, lines in groupby(chain.from_iterable(blocks), key_in))
    return (line for line in firsts if _is_listed(field, line))


def _node(point: str, key: str, is_word: bool) -> Node:
    field, prefix = place_of(point)
    if is_word or key.startswith(YEAR_SIGN):
        return Term(field, prefix + key)
    return Phrase(field, tuple(prefix + token for token in (BOUNDARY, *key.split(), BOUNDARY)))


def _starting_key(field: FieldInfo, start: str) -> str:
    if field.kind == "date" and start.strip().isdecimal():
        return year_token(int(start.strip()[:5]))
    return key_maker(field)(Text(start)).partition(BETWEEN_VALUES)[0]


def _prose_headings(view: View, point: str, budget: Budget) -> LineSets:
    from zakros.indexer.building.batch_analysis import analyse_batch  # numpy, which a server may never need

    state, name = view.snapshot.state, heading_list(point)
    if state.records > PROSE_SCAN_RECORDS:
        raise Diagnostic("unsupported-combination", f"{point} is scanned by words in a collection of this size")
    seqs = [seq for (seq,) in view.snapshot.lists.columns((), state.seq)]
    batches = (analyse_batch(view.collection, None, some, point.__eq__) for some in view.records(seqs, budget))
    return _temporary(name, (batch.lines.get(name, []) for batch in batches))


def _collated(by_key: LineSets, name: str, field: FieldInfo, language: str) -> LineSets:
    """The list again, with each line after its place in a language's collation."""

    def placed(line: str) -> str:
        entry = Entry.of(line)
        return f"{filing_key(entry.display or entry.key, entry.nonfiling, language).hex()} {line}"

    lines = map(placed, _first_of_each_key(by_key.from_line(name, ""), field))
    return _temporary(name, map(sorted_run, iter(lambda: list(islice(lines, 20_000)), [])))


def _temporary(name: str, runs: Iterable[list[Block]]) -> LineSets:
    lists = Lists(None, create=True)
    lists.begin()
    for run in runs:
        lists.lines.stage(name, run)
    lists.commit(0)
    return lists.lines
