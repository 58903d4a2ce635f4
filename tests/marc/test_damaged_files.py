"""ISO 2709 files as they arrive after editors, mail programs and careless exports."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.marc import books, iso2709, lines_of, read
from zakros.marc import output
from zakros.marc.bulk_check import all_sound
from zakros.marc.mapping.mapping import STANDARD
from zakros.marc.structure import is_sound
from zakros.model.presentation import Presentation

TITLES = ["Παλαιοί χάρτες", "Été à Genève", "Plain words"]
FIRST, SECOND, THIRD = RECORDS = books(TITLES)
CLEAN = b"".join(RECORDS)
seeded = settings(max_examples=300, derandomize=True, deadline=None, database=None)


def changed(marc, at, new):
    return marc[:at] + new + marc[at + len(new) :]


def wrapped(data, end):
    return end.join(data[at : at + 80] for at in range(0, len(data), 80))


AROUND = {
    "line feeds": b"\n".join(RECORDS) + b"\n",
    "CRLF and an end-of-file mark": b"\r\n".join(RECORDS) + b"\r\n\x1a",
    "byte-order mark": b"\xef\xbb\xbf" + CLEAN,
    "byte-order marks of joined files": b"".join(b"\xef\xbb\xbf" + marc for marc in RECORDS),
    "blocks padded with zeros": b"".join(marc.ljust(2048, b"\0") for marc in RECORDS),
    "doubled terminators": b"\x1d".join(RECORDS),
    "wrapped for mail": wrapped(CLEAN, b"\r\n"),
    "UTF-16": CLEAN.decode().encode("utf-16"),
    "UTF-16 with no mark": CLEAN.decode().encode("utf-16-be"),
}
WITHIN = {
    "length too long": changed(SECOND, 0, b"09999"),
    "length too short": changed(SECOND, 0, b"00030"),
    "length of zeros": changed(SECOND, 0, b"00000"),
    "length of blanks": changed(SECOND, 0, b"     "),
    "wrong base address": changed(SECOND, 12, b"00024"),
    "wrong field length": changed(SECOND, 27, b"0777"),
    "lengths in characters": iso2709(*lines_of(SECOND), encoding="latin-1").decode("latin-1").encode(),
    "no record terminator": SECOND[:-1],
    "line end for a terminator": SECOND[:-1] + b"\r\n",
    "no last field terminator": SECOND[:-2] + b"\x1d",
    "leader says MARC-8": changed(SECOND, 9, b" "),
    "leader without counts": changed(SECOND, 10, b"  "),
}


@pytest.mark.parametrize("data", AROUND.values(), ids=AROUND)
def test_what_stands_around_records_changes_nothing(data):
    found = read(data)
    assert ([record.marc for record in found.records], found.rejects) == (RECORDS, [])


@pytest.mark.parametrize("marc", WITHIN.values(), ids=WITHIN)
@pytest.mark.parametrize("place", range(3))
def test_a_record_that_lies_is_mended(marc, place):
    records, expected = [FIRST, THIRD], [FIRST, THIRD]
    records.insert(place, marc)
    expected.insert(place, SECOND)
    found = read(b"".join(records))
    assert ([record.marc for record in found.records], found.rejects) == (expected, [])


def test_a_truncated_last_record_is_rejected_with_its_place_and_bytes():
    found = read(CLEAN[:-20])
    assert found.titles == TITLES[:2]
    position, reason = f"record 3, byte {len(FIRST + SECOND)}", "the record is cut short: it has 2 of its 4 fields"
    assert found.rejects == [(position, reason, THIRD[:-20])]


def test_a_record_cut_anywhere_costs_no_neighbour():
    for cut in range(1, len(SECOND) - 1):
        found = read(FIRST + SECOND[:cut] + THIRD)
        assert [record.marc for record in found.records] == [FIRST, THIRD], cut
        assert len(found.rejects) == 1


def test_a_stray_terminator_in_a_field_does_not_split_its_record():
    assert read(CLEAN.replace(b"Plain words", b"Plain\x1dwords")).titles == TITLES


def test_fields_may_lie_in_another_order_than_the_directory():
    swapped = SECOND[:48] + SECOND[60:72] + SECOND[48:60] + SECOND[72:]
    [record] = read(swapped).records
    assert record.marc == swapped
    assert record.fields == read(SECOND).records[0].fields


def test_a_large_file_keeps_its_places_past_a_broken_record():
    many = books([f"Volume {number} " + "x" * 900 for number in range(2500)])
    found = read(b"".join(many[:2000]) + b"rubbish\x1d" + b"".join(many[2000:]))
    assert [record.marc for record in found.records] == many
    assert [reject.position for reject in found.rejects] == [f"record 2001, byte {sum(map(len, many[:2000]))}"]


@st.composite
def mutations(draw):
    marc = SECOND
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(marc) - 2))
        new = draw(
            st.sampled_from([b"", b"\x1d", b"\x1e", b"\x1f", b"\x1b", b"0", b"7", b"\n"]) | st.binary(max_size=2)
        )
        marc = marc[:at] + new + marc[at + 1 :]
    return marc


@seeded
@given(mutations())
def test_any_damage_spares_the_neighbours_and_leaves_a_record_that_can_be_served(marc):
    found = read(FIRST + marc + THIRD)
    assert (found.records[0].marc, found.records[-1].marc) == (FIRST, THIRD)
    assert len(found.records) + len(found.rejects) >= 3
    for record in found.records[1:-1]:
        assert set(record.fields) <= set(STANDARD.field_names(record, set()))
        assert output.to_marcxml(record, Presentation()).endswith("</record>")
        for write in (output.to_marc21, output.to_marc8, output.to_unimarc):
            assert is_sound(write(record, Presentation()))


@seeded
@given(mutations())
def test_the_check_of_many_records_agrees_with_the_check_of_one(marc):
    assert all_sound(RECORDS)
    assert all_sound([FIRST, marc, THIRD]) == is_sound(marc)
