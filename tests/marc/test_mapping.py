"""MARC 21 and UNIMARC fields as named fields."""

import pytest

from tests.support.marc import UNIMARC_LEADER, fixed_field, lines_of, record, texts
from tests.support.needs import shared
from zakros.config.marc_rules import MarcRules
from zakros.marc.mapping.mapper import fields_of
from zakros.marc.mapping.mapping import STANDARD, MarcMapping
from zakros.model.record import Record
from zakros.model.text import Text

TITLE = "245 00$aMaps"


@pytest.mark.parametrize(
    ("line", "name", "expected"),
    [
        ("245 10$aOld maps :$ba survey /$cby A. Writer.", "title", ["Old maps : a survey"]),
        ("245 10$aOld maps$h[microform] /$cby A. Writer.", "responsibility", ["by A. Writer"]),
        ("245 00$aMaps of the U.S.", "title", ["Maps of the U.S."]),
        ("245 00$a$aMaps$b $$nPart 1", "title", ["Maps. Part 1"]),
        ("245 00Maps$bcharts", "title", ["Maps : charts"]),
        ("245 00$aGene\u0300ve &#x03A9;", "title", ["Genève Ω"]),
        ("245 00$aH\x1bb2\x1bsO", "title", ["H₂O"]),
        ("100 1 $aWriter, Ann,$d1901-1980,$eauthor.$0n123", "author", ["Writer, Ann, 1901-1980"]),
        ("700 12$aWriter, Ann.$tCoasts.$nPart 2.", "related-name", ["Writer, Ann"]),
        ("700 12$aWriter, Ann.$tCoasts.$nPart 2.", "related-title", ["Coasts. Part 2"]),
        ("710 2 $aHarbour Works, Inc.", "corp-author", ["Harbour Works, Inc."]),
        ("650  0$aHarbors$zGreece$vMaps.", "subject", ["Harbors -- Greece -- Maps"]),
        ("260   $aAthens ;$aParis :$bPress,$c1999.", "place", ["Athens", "Paris"]),
        ("500   $aPadded.\0\0", "notes", ["Padded."]),
        ("500   $aA note.", "notes", ["A note."]),
        ("010   $an 78-890351 /AC", "lccn", ["n78890351"]),
        ("035   $a(OCoLC)ocm00012345", "oclc", ["12345"]),
        ("035   $a(ABC)12345", "identifier", ["(ABC)12345"]),
        ("024 7 $a10.1000/182$2doi", "doi", ["10.1000/182"]),
        ("041 1 $aengfre$hger", "language", ["eng", "fre"]),
        ("856 40$uhttps://example.org/maps/$zFree", "url", ["https://example.org/maps/"]),
        ("949   $aShelf 3$bBox 9", "other", ["Shelf 3 Box 9"]),
    ],
)
def test_a_field_yields_its_values(line, name, expected):
    found = record("001 m1", line, *([] if line.startswith("245") else [TITLE]))
    assert texts(found, name) == expected
    assert name in STANDARD.field_names(found, set())


def test_short_forms_are_searched_but_not_shown():
    shown, searched = record(
        "245 10$aOld maps :$ba survey", "650  0$aHarbors$zGreece", "650  0$aPiers"
    ).indexed_fields()
    assert searched == {"title": [(Text("Old maps"),)], "subject": [(Text("Harbors"),)]}
    assert len(shown["subject"]) == 2


def test_a_repeated_value_is_shown_once():
    assert texts(record(TITLE, "650  0$aPiers.", "650  7$aPiers$2fast"), "subject") == ["Piers"]


@pytest.mark.parametrize(
    ("coded", "stated", "date"),
    [("1999", "c1999.", "c1999"), ("1999", "1420 [1999]", "1999"), ("19uu", "[1950?]", "[1950?]")],
)
def test_the_date_has_the_year_of_008(coded, stated, date):
    assert texts(record(fixed_field(year=coded), TITLE, f"260   $c{stated}"), "date") == [date]


@pytest.mark.parametrize(("line", "count"), [("245 04$aThe sea", 4), ("245 04$aHē polis", 3), ("245 02$aSeas", 0)])
def test_nonfiling_characters(line, count):
    assert record(line).fields["title"][0][0].nonfiling == count


def test_880_is_a_translation_of_its_linked_field():
    found = record(
        fixed_field("rus"),
        "245 00$6880-01$aStarye karty.",
        "880 00$6245-01/(N$aСтарые карты.",
        "880   $6500-00$aПримечание",
    )
    assert found.fields["title"] == [(Text("Starye karty"), Text("Старые карты", "ru"))]
    assert texts(found, "notes") == ["Примечание"]
    assert "notes" in STANDARD.field_names(found, set())


def test_a_hidden_field_leaves_the_marc_record_in_every_script():
    found = record("001 m1", "245 00$aMaps /$cby Writer", "500   $6880-01$aSecret", "880   $6500-01$aΜυστικό")
    assert lines_of(MarcMapping(MarcRules(hidden=frozenset({"notes", "responsibility"}))).public(found).marc) == [
        "001 m1",
        "245 00$aMaps /",
    ]


def test_unimarc_is_converted():
    found = record(
        "001 u1",
        "010   $a2-00-000000-6",
        "100   $a19990101d1998    k  y0frey50      ba",
        "101 0 $afre",
        "200 1 $a\x98Les \x9ccartes$eun essai$fAnne Écrivain",
        "210   $aParis$cÉditions du Port$d1998",
        "606   $aPorts$yGrèce",
        "700  1$aÉcrivain$bAnne$4070",
        "712 02$aSociété des cartes",
        leader=UNIMARC_LEADER,
    )
    assert (found.id, found.format) == ("u1", "unimarc")
    assert found.fields["title"] == [(Text("Les cartes : un essai", "fr", 4),)]
    names = ("isbn", "language", "publisher", "date", "subject", "author", "contributor")
    assert [text for name in names for text in texts(found, name)] == [
        "2-00-000000-6", "fre", "Éditions du Port", "1998", "Ports -- Grèce", "Écrivain, Anne", "Société des cartes",
    ]  # fmt: skip


@pytest.mark.parametrize("names", ["title author date type", "doi isbn language oclc subject"])
def test_some_fields_are_what_the_whole_record_gives(names):
    wanted = frozenset(names.split())
    for marc in shared("data/marc21/gpo-2000.mrc").read_bytes().split(b"\x1d")[:-1:20]:
        whole = fields_of(marc + b"\x1d")
        assert Record("", marc=marc + b"\x1d", mapping=STANDARD).some_fields(wanted) == {
            name: whole[name] for name in wanted & whole.keys()
        }
