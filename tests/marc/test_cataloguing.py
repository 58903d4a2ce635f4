"""Roles, dates, types, links and text, as MARC 21 and UNIMARC define them."""

import pytest

from tests.support.marc import UNIMARC_LEADER, iso2709, lines_of, read, record, texts
from zakros.config.marc_rules import MarcRules
from zakros.formats.citations.csl import item_of
from zakros.marc.mapping.mapping import MarcMapping
from zakros.marc.output import to_unimarc
from zakros.model.dates import year_of
from zakros.model.metadata.links import WebLink, is_online, links_of
from zakros.model.metadata.resource_types import type_code, types_of
from zakros.model.metadata.roles import creators, names_of, role_code, roles
from zakros.model.presentation import Presentation

TITLE = "245 00$aMaps"


def fixed(dates="s1999    ", material=""):
    return f"008 990101{dates:9}xx {material:17}eng d"


def leader(kind):
    return f"n{kind} a22{{}} i 4500"


def unimarc(*lines, kind="am", dates="d1998    "):
    general = f"100   $a19990101{dates}k  y0frey50      ba"
    title = [] if any(line.startswith("200") for line in lines) else ["200 1 $aCartes"]
    return record(general, *title, *lines, leader=UNIMARC_LEADER.replace("am", kind))


def cited(found):
    return [name.value[0].text for name in creators(found)]


@pytest.mark.parametrize(
    ("line", "field", "codes"),
    [
        ("700 1 $aName,$etranslator.", "translator", ("trl",)),
        ("700 1 $aName.$4http://id.loc.gov/vocabulary/relators/edt", "editor", ("edt",)),
        ("700 1 $aName,$eed. and tr.", "translator", ("edt", "trl")),
        ("700 1 $aName,$eÜbersetzerIn", "translator", ("trl",)),
        ("700 1 $aName,$eauthor,$eillustrator.", "author", ("aut", "ill")),
        ("700 1 $aName,$ejoint author.", "author", ("aut",)),
        ("700 1 $aName,$edegree supervisor.", "supervisor", ("dgs",)),
        ("700 1 $aName,$etea taster.", "contributor", ("tea taster",)),
        ("700 1 $aName.$5ABC", "contributor", ()),
        ("710 2 $aName,$esponsoring body.", "contributor", ("spn",)),
        ("711 2 $aName,$jhost institution.", "contributor", ("his",)),
        ("100 1 $aName,$eeditor.", "editor", ("edt",)),
        ("100 1 $aName,$ecompiler.", "author", ("com",)),
        ("110 2 $aName,$eissuing body.", "corp-author", ("isb",)),
    ],
)
def test_a_role_decides_a_names_field(line, field, codes):
    found = record(TITLE, line)
    assert texts(found, field) == ["Name"]
    assert [name.roles for name in names_of(found, [field])] == [codes]
    assert cited(found) == ["Name"] * (field in ("author", "corp-author"))


@pytest.mark.parametrize(
    ("lines", "names"),
    [
        (["100 1 $aPoet, A.", "700 1 $aTurner, B.,$etranslator.", "710 2 $aHarbour Memorial Library."], ["Poet, A."]),
        (["710 2 $aHarbour University.$bLibraries."], []),
        (["100 1 $aPoet, A.", "700 12$aOther, C.$tCoasts."], ["Poet, A."]),
        (["100 1 $aPoet, A.", "710 2 $aHarbour Board."], ["Poet, A."]),
        (["110 2 $aHarbour Board.", "700 1 $aClerk, D."], ["Harbour Board", "Clerk, D."]),
        (["710 2 $aHarbour Board,$eissuing body.", "710 2 $aBank,$esponsor."], ["Harbour Board"]),
        (["700 1 $aClerk, D.,$eeditor.", "710 2 $aHarbour Board."], []),
        (["100 1 $aFirst, A.,$edirector.", "700 1 $aNext$edirector", "700 1 $aStar$eactor"], ["First, A.", "Next"]),
        (["100 1 $a20111122d        frey50"], []),
    ],
)  # fmt: skip
def test_only_creators_are_cited(lines, names):
    assert cited(record(TITLE, *lines)) == names


@pytest.mark.parametrize(
    ("statement", "field"),
    [
        ("by A. Poet ; translated by B. Turner.", "translator"),
        ("edited by C. Other, with a preface by B. Turner.", "contributor"),
        ("C. Other, B. Turner (eds.).", "editor"),
        ("by A. Poet and B. Turner ; illustrated by C. Other.", "author"),
    ],
)
def test_the_title_page_gives_the_role_that_an_added_entry_lacks(statement, field):
    found = record(f"245 00$aMaps /$c{statement}", "700 1 $aTurner, B.")
    assert [name.field for name in names_of(found)] == [field]


def test_a_recording_is_not_cited_by_its_performers():
    assert cited(record(TITLE, "100 1 $aComposer, A.", "700 1 $aPlayer, B.", leader=leader("jm"))) == ["Composer, A."]


def test_a_volume_of_a_set_is_not_cited_as_a_chapter():
    item = item_of(unimarc("461  0$tRivages$v2"), Presentation())
    assert (item["type"], item["collection-title"], item.get("container-title")) == ("book", "Rivages", None)


def test_every_role_has_six_names_and_is_known_by_its_english_one():
    assert [code for code, role in roles().items() if len(role.label) != 6] == []
    assert [code for code, role in roles().items() if role_code(role.label[0].text) != code] == []


@pytest.mark.parametrize(
    ("coded", "stated", "date", "year"),
    [
        ("s197u", None, "[197-]", 1970),
        ("s197u", "[197-?]", "[197-?]", 1970),
        ("s1902", "1320 [1902]", "1902", 1902),
        ("s1320", "1320 [1902]", "1902", 1902),
        ("|||||||||", "1320 [1902]", "1320 [1902]", 1902),
        ("m19701985", None, "1970-1985", 1970),
        ("m19709999", "1970-", "1970-", 1970),
        ("q19001910", None, "1900-1910?", 1900),
        ("q19001910", "[between 1900 and 1910]", "[between 1900 and 1910]", 1900),
        ("e19830615", None, "1983-06-15", 1983),
        ("r19771901", "1977.", "1977", 1977),
        ("u2002", "[19--?]", "[19--?]", 1900),
        ("b", "44 B.C.", "44 B.C.", -44),
    ],
)
def test_the_date_follows_008s_type(coded, stated, date, year):
    found = record(fixed(coded), TITLE, *[f"260   $c{stated}"] * bool(stated))
    assert (texts(found, "date"), year_of(date)) == ([date], year)


@pytest.mark.parametrize(
    ("coded", "date"), [("c19909999", "1990-"), ("d19902004", "1990-2004"), ("d19uu2004", "[19--]-2004")]
)
def test_a_serial_runs_until_008_says_that_it_ceased(coded, date):
    assert texts(record(fixed(coded), TITLE, leader=leader("as")), "date") == [date]


def test_other_dates_have_fields_of_their_own():
    assert texts(record(fixed("r19771901"), TITLE), "original-date") == ["1901"]
    assert texts(record(fixed("t19751974"), TITLE), "copyright-date") == ["1974"]
    assert texts(record(fixed("b"), TITLE, "046   $ak$b1000$d500"), "date") == ["1000-500 B.C."]
    assert texts(record(TITLE, "264  4$c©2019"), "date") == ["©2019"]


def test_only_one_kind_of_264_names_the_publisher():
    found = record(TITLE, "264  3$aLeeds :$bPrinters,$c2001.", "264  1$a[York :$bPress,$c2000]", "264  4$c©1999")
    shown = [texts(found, name) for name in ("place", "publisher", "date", "manufacture", "copyright-date")]
    assert shown == [["[York]"], ["Press"], ["[2000]"], ["Leeds : Printers, 2001"], ["©1999"]]


@pytest.mark.parametrize(
    ("kind", "lines", "types"),
    [
        ("am", [], "book"), ("am", ["502   $aThesis"], "thesis"), ("tm", [fixed(material="      bm")], "thesis"),
        ("am", [fixed(material="      t")], "report book"), ("am", [fixed(material="     b")], "book microform"),
        ("am", ["007 he bmb024baca"], "book microform"), ("as", ["338   $amicrofiche"], "serial microform"),
        ("am", ["006 m     o  d", "007 cr", "338   $aonline resource"], "book"), ("ab", [], "article"),
        ("es", [], "map serial"), ("cm", [], "score"), ("jm", ["007 sd"], "sound"), ("gm", [], "video"),
        ("gm", [fixed(material=" " * 15 + "s")], "image"), ("tm", [], "manuscript"), ("rm", [], "object"),
        ("mm", [fixed(material="        a")], "dataset"), ("mm", ["336   $acomputer program"], "software"),
        ("mm", [fixed(material="        d")], "book"), ("am", ["006 e"], "book map"), ("ac", [], "other"),
    ],
)  # fmt: skip
def test_types(kind, lines, types):
    assert types_of(record(TITLE, *lines, leader=leader(kind))) == types.split()


@pytest.mark.parametrize(
    ("stated", "code"),
    [("info:eu-repo/semantics/doctoralThesis", "thesis"), ("Διατριβή", "thesis"), ("Book chapter", "article"),
     ("Journal article", "article"), ("Moving Image", "video"), ("Technical report", "report"), ("Talk", None)],
)  # fmt: skip
def test_the_type_that_another_format_states(stated, code):
    assert type_code(stated) == code


def test_links_have_labels_and_relations():
    found = record(
        TITLE,
        "856 42$uhttps://example.org/review$yA review",
        "856 41$3Table of contents$uhttps://example.org/toc",
        "856 40$zFree$3Vol. 2:$uhttps://example.org/2",
        "856 40$ufile:///home/a/b.pdf",
    )
    assert links_of(found) == [
        WebLink("https://example.org/2", "Vol. 2 – Free", "online"),
        WebLink("https://example.org/review", "A review", "related"),
        WebLink("https://example.org/toc", "Table of contents", "related"),
    ]
    assert is_online(found)
    assert not is_online(record(TITLE, "856 42$uhttps://example.org/review"))


@pytest.mark.parametrize(
    ("line", "name", "expected"),
    [
        ("245 10$aOld maps$h[microform] :$ba survey /$cby A.", "title", ["Old maps : a survey"]),
        ("245 10$aOld maps$h[map] =$bVieilles cartes.", "title", ["Old maps = Vieilles cartes"]),
        ("245 10$aOld maps$h[map].$nPart 1.", "title", ["Old maps. Part 1"]),
        ("260   $aReston, Va. :$bHarbour Dept.,", "place", ["Reston, Va."]),
        ("260   $aReston :$bNatl. Park Serv.", "publisher", ["Natl. Park Serv."]),
        ("250   $a2nd ed., rev.", "edition", ["2nd ed., rev."]),
        ("300   $a20 p. ;$c28 cm.", "extent", ["20 p. ; 28 cm"]),
        ("245 00$aLouis XIV.", "title", ["Louis XIV"]),
        ("100 1 $aजोशी, हरिहरराज.", "author", ["जोशी, हरिहरराज"]),
        ("506   $aStaff only.", "access", ["Staff only."]),
        ("506   $aStaff only.", "copyright", []),
        ("086 0 $aA 1.2:B 3", "gov-doc", ["A 1.2:B 3"]),
        ("086   $aA 1.2:B 3$2sudocs", "gov-doc", ["A 1.2:B 3"]),
        ("086 0 $aJ 32.15:", "gov-doc", ["J 32.15:"]),
        ("086 1 $aCS13-211", "class", ["CS13-211"]),
        ("041 0 $agrc/lat", "language", ["grc", "lat"]),
        ("020   $a306406152 (pbk.)", "isbn", ["0306406152 (pbk.)"]),
        ("020   $a306406153", "isbn", ["306406153"]),
        ("752   $aGreece$dAthens.", "place", ["Greece -- Athens"]),
    ],
)
def test_text(line, name, expected):
    assert texts(record(line, *[TITLE] * (not line.startswith("245"))), name) == expected


def test_a_rounded_isbn_gets_a_note():
    [note] = read(iso2709(TITLE, "020   $a9.78031E+12")).notices
    assert "9.78031E+12 is an ISBN that a spreadsheet rounded" in note


@pytest.mark.parametrize(
    ("line", "name", "expected"),
    [
        ("200 1 $aCartes$bTexte imprimé$eun essai", "title", ["Cartes : un essai"]),
        ("702  1$aNom$bAnne$4730", "translator", ["Nom, Anne"]),
        ("702  1$aNom$bAnne", "contributor", ["Nom, Anne"]),
        ("702  1$aNom$bAnne$4230", "contributor", ["Nom, Anne"]),
        ("701  1$aNom$bAnne", "author", ["Nom, Anne"]),
        ("604   $aNom$bAnne$tRivages", "name-subject", ["Nom, Anne. Rivages"]),
        ("604   $1700 1$aNom$bAnne$150010$aRivages$xCritique", "name-subject", ["Nom, Anne. Rivages -- Critique"]),
        ("660   $ae-sp---", "subject", []),
        ("661   $ax8x9", "subject", []),
        ("214  3$aLille$cImprimeur", "publisher", []),
        ("214  0$aArles$cÉditeur", "publisher", ["Éditeur"]),
        ("856 41$uhttps://example.org/cover", "related-url", ["https://example.org/cover"]),
        ("105   $a    m   000yy", "type", ["Thesis"]),
        ("328  0$zExtrait de$bThèse de doctorat", "type", ["Book"]),
        ("106   $at", "type", ["Book", "Microform"]),
    ],
)
def test_unimarc(line, name, expected):
    assert texts(unimarc(line), name) == expected


def test_unimarc_dates_and_area_codes():
    assert texts(unimarc(kind="as", dates="a19939999"), "date") == ["1993-"]
    assert texts(unimarc(dates="d197     "), "date") == ["[197-]"]
    assert any(line.startswith("043   $ae-sp---") for line in lines_of(unimarc("660   $ae-sp---").marc))


def test_a_translator_goes_out_in_unimarc_702():
    marc = to_unimarc(record(TITLE, "700 1 $aTurner, B.,$etranslator."), Presentation())
    assert "702  1$aTurner$bB.$4730" in lines_of(marc)


@pytest.mark.parametrize(
    ("hidden", "line"),
    [
        ("author", "700 1 $aSecret,$etranslator."), ("author", "700 12$aSecret.$tCoasts."),
        ("corp-author", "710 2 $aSecret,$esponsor."), ("translator", "700 1 $aSecret,$etranslator."),
        ("contributor", "710 2 $aSecret,$esponsor."), ("copyright", "506   $aSecret"), ("access", "506   $aSecret"),
        ("notes", "502   $aSecret"), ("publisher", "264  2$aYork :$bSecret"), ("date", "264  4$cSecret"),
        ("gov-doc", "086 1 $aSecret"), ("url", "856 42$uhttps://example.org/Secret"),
        ("subject", "604   $aSecret$tSecret"), ("subject", "660   $aSecret"),
    ],
)  # fmt: skip
def test_what_was_hidden_stays_hidden_in_its_new_field(hidden, line):
    found = unimarc(line) if line[:3] in ("604", "660") else record(TITLE, line)
    mapping = MarcMapping(MarcRules(hidden=frozenset([hidden])))
    assert b"Secret" not in mapping.public(found).marc
    for fields in mapping.whole(found).indexed_fields():
        assert "Secret" not in str({name: values for name, values in fields.items() if name != hidden})
