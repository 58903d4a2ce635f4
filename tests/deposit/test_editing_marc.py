"""The form and approval on real MARC records."""

import re
from itertools import islice

import pytest

from tests.support.needs import shared
from zakros.config.configuration import load_config
from zakros.deposit.form import Form
from zakros.deposit.marc_editing.named_fields import edited_marc
from zakros.deposit.marc_editing.rows import Row, difference, marc_of, rows_of
from zakros.marc.mapping.mapper import fields_of
from zakros.marc.mapping.mapping import STANDARD
from zakros.marc.structure import DEFAULT_LEADER, Field, build
from zakros.model.presentation import Presentation
from zakros.model.record import Record
from zakros.model.text import Text, plain


@pytest.fixture(scope="module")
def records():
    pieces = shared("data/marc21/gpo-2000.mrc").read_bytes().split(b"\x1d")[:-1]
    return [
        Record("1", marc=piece + b"\x1d", mapping=STANDARD)
        for piece in islice(pieces, 0, None, 20)
        if piece[9:10] == b"a"
    ]


def test_a_form_that_is_left_alone_changes_nothing(records, tmp_path):
    (tmp_path / "collections").mkdir()
    (tmp_path / "zakros.toml").touch()
    (tmp_path / "collections" / "gpo.toml").write_text('types = ["thesis"]')
    config = load_config(tmp_path)
    assert len(records) > 50
    for record in records:
        form = Form(config, config.collection("gpo"), record, record, librarian=True)
        shown = {one.input_name(at): [row.get(at, "") for row in one.rows] for one in form.inputs for at in one.columns}
        assert form.read(shown.get).fields == record.fields and form.valid


@pytest.mark.parametrize("name", ["title", "author", "subject", "publisher", "notes"])
def test_a_corrected_value_reads_back_and_leaves_the_other_values(name, records):
    having = [record for record in records if name in record.fields]
    assert having
    for record in having:
        first, *rest = record.fields[name]
        corrected = re.sub(r"\w", "Ž", first[0].text, count=1)
        marc = edited_marc(record.marc, {name: [plain(corrected) + first[1:], *rest]}, Presentation())
        after = [value[0].text for value in fields_of(marc)[name]]
        assert after == [corrected, *(value[0].text for value in rest)], difference(record.marc, marc)


def made_of(lines):
    fields = [Field(line[:3], line[4:6].replace("#", " ") + line[6:].replace(" $", "\x1f")) for line in lines]
    return build(DEFAULT_LEADER, [Field("001", "1"), Field("008", "990101s1999    gr" + " " * 18 + "eng d"), *fields])


def lines_of(marc):
    return [f"{row.tag} {row.indicators} {row.text}" for row in rows_of(marc)[3:]]


# A field's name, its new values with | between scripts, and the MARC fields before and after.
EDITS = {
    "a rewritten title keeps its link, indicator and subfields": (
        "title", ["Alla logia : nea ekdosi|Ελιές : μελέτη"],
        ["245 10 $6880-01 $aElies : $bmeleti / $cE. P.", "880 10 $6245-01 $aΕλιές : $bμελέτη / $cΕ. Π."],
        ["245 10 $6880-01 $aAlla logia : $bnea ekdosi / $cE. P.", "880 10 $6245-01 $aΕλιές : $bμελέτη / $cΕ. Π."],
    ),
    "both scripts change": (
        "title", ["Ampelia|Αμπέλια"],
        ["245 10 $6880-01 $aElies.", "880 10 $6245-01/(S $aΕλιές."],
        ["245 10 $6880-01 $aAmpelia.", "880 10 $6245-01/(S $aΑμπέλια."],
    ),
    "an 880 goes": ("title", ["Elies"], ["245 10 $6880-01 $aElies.", "880 10 $6245-01 $aΕλιές."], ["245 10 $aElies."]),
    "an 880 comes": (
        "title", ["Elies|Ελιές"], ["245 10 $aElies."], ["245 10 $6880-01 $aElies.", "880 10 $6245-01 $aΕλιές."]
    ),
    "a subtitle comes after the medium": (
        "title", ["The groves : a survey"],
        ["245 00 $aGroves $h[microform] / $cE. P."], ["245 04 $aThe groves $h[microform] : $ba survey / $cE. P."],
    ),
    "a subtitle goes": ("title", ["Vines"], ["245 04 $aThe groves : $ba survey / $cE."], ["245 00 $aVines / $cE."]),
    "parts stay parts": (
        "title", ["Olive groves. Part 2, Western Crete"],
        ["245 00 $aGroves. $nPart 1, $pCrete."], ["245 00 $aOlive groves. $nPart 2, $pWestern Crete."],
    ),
    "no ISBD": ("title", ["Vines : a new survey"], ["245 00 $aGroves $ba survey"], ["245 00 $aVines $ba new survey"]),
    "extent": (
        "extent", ["24 pages : maps ; 30 cm"], ["300 ## $a20 p. ; $c28 cm"], ["300 ## $a24 pages : $bmaps ; $c30 cm"]
    ),
    "a subdivision is added": (
        "subject", ["Olive -- Greece -- History -- 20th century -- Maps"],
        ["650 #0 $aOlive $zGreece. $0http://x/1"], ["650 #0 $aOlive $zGreece $xHistory $y20th century $vMaps."],
    ),
    "a subdivision changes": (
        "subject", ["Olive -- Crete"], ["650 #0 $aOlive $zSamos $vMaps."], ["650 #0 $aOlive $zCrete."]
    ),
    "another subject claims no vocabulary": (
        "subject", ["Bees -- Italy"], ["650 #7 $aOlive. $2fast $0fst1"], ["650 #4 $aBees $zItaly"]
    ),
    "a changed name loses its authority": (
        "author", ["Marsh, Tom, 1950-2020"],
        ["100 1# $aPetraki, Eleni, $d1960- $eauthor. $0http://x/2"], ["100 1# $aMarsh, Tom, $d1950-2020, $eauthor."],
    ),
    "a surname is no date": ("author", ["John, Mary"], ["100 1# $aSmith, John, $d1960-"], ["100 1# $aJohn, Mary"]),
    "authors swap": (
        "author", ["Marsh, Tom", "Petraki, E.|Πετράκη, Ε."],
        ["100 1# $6880-01 $aPetraki, E.", "245 10 $aT.", "700 1# $aMarsh, Tom. $0n1", "880 1# $6100-01 $aΠετράκη, Ε."],
        ["100 1# $aMarsh, Tom. $0n1", "245 10 $aT.", "700 1# $6880-01 $aPetraki, E.", "880 1# $6700-01 $aΠετράκη, Ε."],
    ),
    "keywords swap": ("keyword", ["b", "a"], ["653 ## $aa $ab"], ["653 ## $ab $aa"]),
    "a publisher joins the imprint": (
        "publisher", ["Ikaros"], ["264 #1 $aAthens, $c1999."], ["264 #1 $aAthens : $bIkaros, $c1999."]
    ),
    "a private note outlasts its link": (
        "url", [], ["856 40 $uhttps://a.example/1 $zFree $xpassword 123"], ["856 40 $xpassword 123"]
    ),
    "a private note outlasts a new link": (
        "url", ["https://b.example/2"], ["856 40 $uhttps://a.example/1 $xpw"], ["856 40 $uhttps://b.example/2 $xpw"]
    ),
    "private fields outlast the notes": (
        "notes", [], ["500 ## $aGift.", "541 0# $aGift.", "583 1# $aBound $xby us"],
        ["541 0# $aGift.", "583 1# $xby us"]
    ),
}  # fmt: skip


@pytest.mark.parametrize(("name", "values", "before", "after"), EDITS.values(), ids=EDITS)
def test_an_edit_is_written_as_a_cataloguer_would(name, values, before, after):
    changes = {name: [tuple(map(Text, value.split("|"))) for value in values]}
    assert lines_of(edited_marc(made_of(before), changes, Presentation())) == after


def test_rows_that_are_left_alone_give_the_same_record(records):
    for record in records:
        assert difference(record.marc, marc_of(rows_of(record.marc), record.marc)) == []


@pytest.mark.parametrize(
    ("row", "said"),
    [
        (Row("24", "10", "$aT"), "three digits"),
        (Row("500", "1", "$aT"), "two indicators"),
        (Row("500", "", "A note"), "Begin each subfield"),
        (Row("500", "", "$aCosts 5 $"), "Begin each subfield"),
        (Row("500", "", "$a" + "x" * 9999), "Split this one"),
        (Row("245", "00", "$aAnother"), "only one 245"),
        (Row("008", "", "990101"), "exactly 40"),
        (Row("880", "10", "$6246-07 $aΑ"), "is missing"),
    ],
)
def test_a_wrong_row_is_told_what_is_wrong(row, said):
    stored = made_of(["245 10 $aTitle."])
    assert marc_of([*rows_of(stored), row], stored) is None and said in str(row.error)
