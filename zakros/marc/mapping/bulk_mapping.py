"""`MarcMapping.indexed_fields` for thousands of records at once, at about half its cost."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cache

import numpy as np

from zakros.marc.mapping import material, whole_record
from zakros.marc.mapping.bulk_fields import BulkFields
from zakros.marc.mapping.bulk_values import found_in
from zakros.marc.mapping.mapper import indexed_fields
from zakros.marc.mapping.mapping import MarcMapping
from zakros.marc.mapping.rules import INDEX_ONLY, Rules
from zakros.marc.mapping.translations import tagged
from zakros.model.field_table import Cell, Cells, FieldTable, Numbers, cell_of, numbered, value_of
from zakros.model.record import Record

_NOTHING = Cells.of(())


def add_marc(table: FieldTable, given: Mapping[int, Record], mapping: MarcMapping) -> None:
    """The records are given by their rows."""
    records = {row: mapping.public_marc(record) for row, record in given.items()}
    fields = BulkFields(records)
    with_copies = fields.irregular.union(*map(fields.rows_with, mapping.copy_reader.tags))
    with_copies.update(row for row, record in given.items() if record.holdings)
    one_by_one = fields.irregular | fields.rows_with("880")
    table.add_records((row, *indexed_fields(records[row], mapping.rules)) for row in sorted(one_by_one))
    fields.leave_out(one_by_one)
    rows = [row for row in records if row not in one_by_one]
    fixed = fields.first_of_each_row("008")
    languages = {row: content[whole_record.LANGUAGE_IN_008].lower() for row, content in fixed.items()}
    columns = dict(_columns(fields, mapping.rules))
    coded = [(row, code) for row, code in languages.items() if whole_record.names_a_language(code)]
    columns["language"] = Cells.of(dict.fromkeys([*coded, *columns.get("language", _NOTHING).pairs()]))
    for name in columns.keys() & {"title", INDEX_ONLY + "title"}:
        columns[name] = Cells.of(_with_first_tagged(columns[name], languages))
    coded_dates = {row: whole_record.dates_in_008(fixed.get(row, ""), records[row]) for row in rows}
    fallback = columns.get(whole_record.date_fallback(mapping.rules.hidden), _NOTHING).firsts()
    columns["date"], other_dates = _settled_dates(columns.get("date", _NOTHING), fallback, coded_dates)
    for name, cells in _second_dates(columns, coded_dates, mapping.rules).items():
        table.add(name, cells)
    types = [*_types(fields, records, rows, fixed)]
    labels = [(row, label) for row, shown, _ in types for label in shown]
    columns["type"] = Cells.of(dict.fromkeys([*labels, *columns.get("type", _NOTHING).pairs()]))
    for name, cells in columns.items():
        table.add(name.removeprefix(INDEX_ONLY), cells, shown=name[0] != INDEX_ONLY)
    table.add("type", Cells.of((row, label) for row, _, searched in types for label in searched), shown=False)
    dates_are_hidden = "date" in mapping.rules.hidden
    table.add("date" if dates_are_hidden else "other", other_dates, shown=dates_are_hidden)
    table.add("oclc", Cells.of(_oclc_numbers_in_001(fields, set(columns.get("oclc", _NOTHING).rows.tolist()))))
    table.add_records((row, *mapping.copy_fields(records[row], given[row].holdings)) for row in sorted(with_copies))
    for name in mapping.coded_fields & table.shown.keys():
        codes = table.shown[name]
        table.shown[name] = Cells.of(
            (row, cell_of(mapping.labelled(name, value_of(cell)))) for row, cell in codes.pairs()
        )
        table.add(name, codes, shown=False)


def _columns(fields: BulkFields, rules: Rules) -> Iterator[tuple[str, Cells]]:
    """Each record's values in the order of its fields, and each once. Of equal fields, only the first is read."""
    first_equal = np.arange(len(fields.rows))
    found: dict[str, tuple[list[int], list[Cell]]] = defaultdict(lambda: ([], []))
    for tag, places in fields.places.items():
        if (rule := rules.rule_for(tag)).rest or rule.shown or rule.varies:
            firsts: dict[bytes, int] = {}
            first_equal[places] = [*map(firsts.setdefault, fields.contents(places), places.tolist())]
            for name, some, cells in found_in(tag, [*firsts.values()], [*map(bytes.decode, firsts)], rules):
                found[name][0].extend(some)
                found[name][1].extend(cells)
    equals = _Equals(first_equal)
    for name, (read, cells) in found.items():
        distinct, uses = numbered(cells)
        places, repeats = equals.of(np.array(read, np.intp))
        order = places.argsort(kind="stable")
        uses, rows = uses.repeat(repeats)[order], fields.rows[places[order]]
        once = np.sort(np.unique(rows * len(distinct) + uses, return_index=True)[1])
        yield name, Cells(distinct, uses[once], rows[once])


class _Equals:
    def __init__(self, first_equal: Numbers) -> None:
        self._grouped = first_equal.argsort()
        self._counts = np.bincount(first_equal, minlength=len(first_equal))
        self._ends = self._counts.cumsum()

    def of(self, firsts: Numbers) -> tuple[Numbers, Numbers]:
        """The places of all fields that equal each of these, and how many each has."""
        counts = self._counts[firsts]
        return self._grouped[(self._ends[firsts] - counts.cumsum()).repeat(counts) + np.arange(counts.sum())], counts


def _with_first_tagged(titles: Cells, languages: dict[int, str]) -> Iterator[tuple[int, Cell]]:
    before = -1
    for row, cell in titles.pairs():
        yield row, cell if row == before else cell_of((tagged(value_of(cell)[0], languages.get(row, "")),))
        before = row


def _settled_dates(given: Cells, fallback: dict[int, Cell], coded: dict[int, str]) -> tuple[Cells, Cells]:
    @cache
    def settled(stated: tuple[Cell, ...], coded: str) -> tuple[Cell | None, list[Cell]]:
        date, others = whole_record.settled_date([*map(value_of, stated)], coded)
        return date and cell_of(date), [*map(cell_of, others)]

    stated: dict[int, tuple[Cell, ...]] = dict.fromkeys(coded, ())
    for row, cell in given.pairs():
        stated[row] += (cell,)
    stated |= {row: (cell,) for row, cell in fallback.items() if not stated[row]}
    dates = [(row, *settled(cells, coded[row])) for row, cells in stated.items()]
    return (
        Cells.of((row, date) for row, date, _ in dates if date),
        Cells.of((row, other) for row, _, others in dates for other in others),
    )


def _second_dates(columns: dict[str, Cells], coded: dict[int, str], rules: Rules) -> dict[str, Cells]:
    """Those of 008, for the records that state no such date."""
    found: dict[str, dict[int, Cell]] = defaultdict(dict)
    for row, dates in coded.items():
        if second := whole_record.second_date(dates, rules.hidden):
            found[second[0]][row] = second[1]
    stated = {name: columns.get(name, _NOTHING).firsts() for name in found}
    return {name: Cells.of(pair for pair in found[name].items() if pair[0] not in stated[name]) for name in found}


def _types(
    fields: BulkFields, records: Mapping[int, bytes], rows: Iterable[int], fixed: dict[int, str]
) -> Iterator[tuple[int, list[str], list[str]]]:
    none: frozenset[str] = frozenset()
    signs: dict[int, frozenset[str]] = {}
    for tag in material.TELLING_TAGS & fields.places.keys():
        contents = fields.contents(places := fields.places[tag])
        if telling := {one: found for one in set(contents) if (found := material.signs_in(tag, one.decode()))}:
            for row, content in zip(fields.rows[places].tolist(), contents, strict=True):
                if content in telling:
                    signs[row] = signs.get(row, none).union(telling[content])
    for row in rows:
        kind, coded = records[row][material.KIND_IN_LEADER], fixed.get(row, "")[material.MATERIAL_IN_008]
        yield row, *material.types(kind, coded, signs.get(row, none))


def _oclc_numbers_in_001(fields: BulkFields, numbered_rows: set[int]) -> Iterator[tuple[int, str]]:
    sources = fields.first_of_each_row("003")
    for row, content in fields.first_of_each_row("001").items():
        if row not in numbered_rows and (number := whole_record.oclc_in_001(content, sources.get(row, ""))):
            yield row, number
