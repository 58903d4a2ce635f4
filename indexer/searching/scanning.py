"""An access point's distinct words and values in order, for scan and browse.

The lists hold no counts. The engine counts each heading that is read, so a search reproduces the count, and a heading
whose records are gone is passed over.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain, groupby, islice, takewhile
from typing import NamedTuple

from zakros.analysis.call_numbers import shelf_key, sudoc_key, tokens_of
from zakros.analysis.forms import BETWEEN_VALUES, YEAR_SIGN, key_maker, token_year, year_token
from zakros.analysis.ordering import filing_key, starting_key
from zakros.analysis.words import BOUNDARY, term_of
from zakros.indexer.engine import Node, Phrase, Term
from zakros.indexer.layout import PROSE_POINTS, heading_list, place_of, shelf_list, word_list
from zakros.indexer.searching.snapshot import View
from zakros.indexer.searching.sounds import alike_headings
from zakros.indexer.searching.spellings import commonest
from zakros.indexer.storage.line_sets import SHOWN, UNLISTED, Block, LineSets, key_in, sorted_run
from zakros.indexer.storage.lists import Lists
from zakros.indexer.workload import Budget
from zakros.model.diagnostics import Diagnostic
from zakros.model.fields import SHELF_FIELDS, FieldInfo
from zakros.model.query import literal
from zakros.model.results import Heading, ScanResult
from zakros.model.source import Scan
from zakros.model.text import Text

PROSE_SCAN_RECORDS = 20_000
_OR = "\x1d"


class Entry(NamedTuple):
    key: str
    display: str
    languages: list[str]  # its own, then those of its translations
    nonfiling: int
    spellings: tuple[str, ...] = ()  # the lines of all the ways in which it is written, where there are several

    @classmethod
    def of(cls, lines: str) -> "Entry":
        """From one line, or several of one key as `_listed_keys` joins them."""
        spellings = lines.split(_OR)
        key, display, languages, nonfiling = (*spellings[0].split(SHOWN), "", "", "")[:4]
        return cls(key, display, languages.split(" "), int(nonfiling or 0), tuple(spellings) * (len(spellings) > 1))

    def in_commonest_spelling(self, view: View, field: FieldInfo, budget: Budget) -> "Entry":
        entries = {entry.display or entry.key: entry for entry in map(Entry.of, reversed(self.spellings))}
        if len(entries) < 2 or field.kind == "date":
            return self
        return entries[commonest(view, field.name, _node(field.name, self.key, False), entries, budget)]

    def heading(self, field: FieldInfo, records: int, order: bytes = b"") -> Heading:
        term = _written_year(self.key) if field.kind == "date" else term_of(self.key)
        display = term if field.kind == "date" else self.display or term
        return Heading(term, display, records, order or self.key.encode(), self.languages[0] or None)


_Placed = Iterator[tuple[Entry, bytes]]  # each with what it sorts by


def _written_year(token: str) -> str:
    year = token_year(token)
    return f"{-year} B.C." if year < 0 else str(year)


def listed_entry(view: View, field: FieldInfo, key: str, budget: Budget) -> Entry | None:
    """None for a key that is only a second spelling or a short form of a heading."""
    lines = chain.from_iterable(view.snapshot.lists.lines.from_line(heading_list(field.name), key))
    own = next(_listed_keys([list(takewhile(lambda line: key_in(line) == key, lines))], field), None)
    return Entry.of(own).in_commonest_spelling(view, field, budget) if own else None


def scan_headings(view: View, scan: Scan, budget: Budget) -> ScanResult:
    budget.costly()
    field, snapshot = view.collection.field(scan.field), view.snapshot
    if field.name in SHELF_FIELDS:
        return _scan_shelf(view, field, scan, budget)
    words = scan.words and field.kind != "date"  # a date is scanned by its year
    name, lines = word_list(field.name) if words else heading_list(field.name), snapshot.lists.lines
    if not words and field.name in PROSE_POINTS:
        lines = snapshot.derived(name, lambda: _prose_headings(view, field.name, budget), budget)
    language = None if field.kind == "date" or scan.other_script else scan.language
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
            entries = ((entry, b"") for entry in map(Entry.of, _listed_keys(blocks, field)))
        return _counted(view, field, scan, entries, wanted, words, budget)

    if scan.other_script:
        return ScanResult(
            [], side(iter([alike_headings(view, field.name, scan.start, scan.after, budget)]), scan.after)
        )
    return ScanResult(
        side(lines.before_line(name, start), scan.before)[::-1], side(lines.from_line(name, start), scan.after)
    )


def _counted(
    view: View, field: FieldInfo, scan: Scan, entries: _Placed, wanted: int, are_words: bool, budget: Budget
) -> list[Heading]:
    found: list[Heading] = []
    while len(found) < wanted and (some := list(islice(entries, wanted - len(found)))):
        budget.check()
        nodes = [_node(field.name, entry.key, are_words) for entry, _ in some]
        counts = view.snapshot.searcher.count(nodes, budget) if scan.counted else [1] * len(nodes)
        for (entry, place), records in zip(some, counts, strict=True):
            if records:
                entry = entry if are_words else entry.in_commonest_spelling(view, field, budget)
                found.append(entry.heading(field, records, place + entry.key.encode()))
    return found


def _scan_shelf(view: View, field: FieldInfo, scan: Scan, budget: Budget) -> ScanResult:
    """Whole call numbers in shelf order, which is the same in every language."""
    lines, name, typed = view.snapshot.lists.lines, shelf_list(field.name), literal(scan.start)
    # A SuDoc stem such as `C 13.58` has the shape of an LC number. What is on the shelf tells which is meant.
    readings = (shelf_key(typed), sudoc_key(typed))
    start = next((key for key in readings if any(islice(lines.with_prefix(name, key), 2))), readings[0])

    def entries(blocks: Iterator[list[str]]) -> _Placed:
        for place, same_place in groupby(chain.from_iterable(blocks), key_in):
            spellings = defaultdict(list)
            for number in (line.partition(SHOWN)[2] for line in same_place):
                key = tokens_of(number)[0]
                spellings[key].append(key + SHOWN + number)
            yield from ((Entry.of(_OR.join(sorted(own))), place.encode() + b"\0") for own in spellings.values())

    def side(blocks: Iterator[list[str]], wanted: int) -> list[Heading]:
        headings = _counted(view, field, scan, entries(blocks), wanted, False, budget)
        return [heading._replace(term=heading.display) for heading in headings]  # a client goes on from the term

    return ScanResult(
        side(lines.before_line(name, start), scan.before)[::-1], side(lines.from_line(name, start), scan.after)
    )


def _is_listed(field: FieldInfo, line: str) -> bool:
    return not line.endswith(UNLISTED) and (field.kind != "date" or line.startswith(YEAR_SIGN))


def _listed_keys(blocks: Iterable[list[str]], field: FieldInfo) -> Iterator[str]:
    """For each key, its lines as one."""
    groups = (sorted(lines) for _, lines in groupby(chain.from_iterable(blocks), key_in))
    return (_OR.join(lines) for lines in groups if _is_listed(field, lines[0]))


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

    lines = map(placed, _listed_keys(by_key.from_line(name, ""), field))
    return _temporary(name, map(sorted_run, iter(lambda: list(islice(lines, 20_000)), [])))


def _temporary(name: str, runs: Iterable[list[Block]]) -> LineSets:
    lists = Lists(None, create=True)
    lists.begin()
    for run in runs:
        lists.lines.stage(name, run)
    lists.commit(0)
    return lists.lines
