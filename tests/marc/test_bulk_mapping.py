"""Mapping many records at once gives each just what it gets alone."""

import random
from itertools import islice

import pytest

from tests.support import marc
from tests.support.needs import shared
from zakros.formats.reading import read_path
from zakros.marc.mapping.bulk_mapping import add_marc
from zakros.marc.mapping.mapping import STANDARD
from zakros.model.field_table import FieldTable, value_of
from zakros.model.read_events import Found, ReadOptions
from zakros.model.record import Record

TAGS = "001 003 010 020 024 035 040 041 050 100 130 245 245 246 260 264 300 336 490 500 600 650 650 653"
TAGS += " 541 773 852 856 866 876 9x9"
TEXTS = [
    *("The olive :", "L'huile /", "Smith, J.", "Crete.", "etc.", " padded ", "", " ", ".", " / ", "a\0\0", "Ελιά ;"),
    *("1999.", "[2001]", "c1999", "(OCoLC)0012", "ocm00000077", "OCoLC", "n 78-890351", "engfre", "eng", "doi"),
    *("Cafe\u0301", "&#x0394;", "R&D", "\x98The \x9csea", "\x1bb2\x1bs", "\u200f", "line\nbreak", "$", "Ã©tÃ©"),
]


def invented(chance):
    def field(tag):
        if tag < "010":
            return f"{tag} {chance.choice(TEXTS)}"
        head = chance.choice(["00", "14", "22", "  ", "  ", "  ", "0", "", "10loose"])
        return f"{tag} {head}" + "".join(
            f"${chance.choice('aaaabcdtxz26é')}{chance.choice(TEXTS)}" for _ in range(chance.randint(0, 3))
        )

    lines = [field(tag) for tag in chance.choices(TAGS.split(), k=chance.randint(1, 9))]
    lines += [marc.fixed_field(chance.choice(["eng", "gre", "und", "   "]), chance.choice(["1999", "19uu", "9999"]))]
    lines += ["880 00$6245-01$aΕλιά"] * (chance.random() < 0.05)
    return marc.iso2709(*chance.sample(lines, len(lines) - chance.randint(0, 1)))


def together(records, mapping=STANDARD):
    table = FieldTable()
    add_marc(table, {2 * number: Record("", marc=record) for number, record in enumerate(records)}, mapping)
    found = [({}, {}) for _ in records]
    for part, columns in enumerate((table.shown, table.unshown)):
        for name, cells in columns.items():
            for row, cell in cells.pairs():
                found[row // 2][part].setdefault(name, []).append(value_of(cell))
    return found


def check(records, mapping=STANDARD):
    assert records
    for record, found in zip(records, together(records, mapping), strict=True):
        assert found == mapping.indexed_fields(Record("", marc=record)), marc.lines_of(record)


@pytest.mark.parametrize("size", [1, 3, 40, 2000])
def test_odd_fields(size):
    chance = random.Random(size)
    for _ in range(max(1, 300 // size)):
        check([invented(chance) for _ in range(size)])


def test_fields_that_lie_in_another_order_than_the_directory():
    plain = marc.iso2709("100 1 $aDoe", "245 00$aOlives")
    swapped = plain[:24] + plain[36:48] + plain[24:36] + plain[48:]
    assert [shown["title"][0][0].text for shown, _ in together([plain, swapped, plain])] == ["Olives"] * 3


def test_a_stray_terminator_shifts_no_other_record():
    stray = marc.iso2709("245 00$aOli\x1eves")
    check([stray])
    check([*marc.books(["One"]), stray, *marc.books(["Two"])])


def test_a_record_too_long_for_its_directory():
    long = marc.record("001 a", *[f"500   $a{number} {'x' * 9000}" for number in range(14)], "650  0$aOlives")
    check([*marc.books(["One"]), long.marc, *marc.books(["Two"])])


@pytest.mark.parametrize("file", ["gpo-2000.mrc", "arabic.mrc.xz", "marc8/lul_fre_500.mrc", "scripts/FSL.mrc"])
def test_real_records(file):
    events = islice(read_path(shared(f"data/marc21/{file}"), ReadOptions()), 1000)
    check([event.record.marc for event in events if isinstance(event, Found)])
