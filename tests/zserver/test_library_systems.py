"""The requests of library systems, replayed through ZOOM, which most of them use."""

import pymarc
import pytest

from tests.support import wire
from tests.support.wire import Wire
from tests.support.yaz import Refused, Zoom
from tests.zserver.library import BOOKS, PASSWORD
from zakros.zserver.pdu.present import MARC21

KOHA = {
    '@attr 1=4 "crete mineral"': "b1 b2",
    '@attr 1=1003 "anna vale"': "b1",
    '@attr 1=21 "resources mineral"': "b1",
    '@attr 1=1016 "vale aegean"': "b3",
    '@attr 1=12 "b2"': "b2",
    '@attr 1=1007 "4006381333931"': "b1",
    '@attr 1=31 "2005"': "b2",
    '@and @attr 1=4 "crete" @attr 1=1003 "stone"': "b2",
    '@attr 4=1 @and @attr 1=4 "mineral springs" @attr 1=4 "crete"': "b2",
    '@attr 1=7 @attr 5=1 "0-306-40615-2"': "b1",
    '@attr 1=7 @attr 5=1 "978-0-306-40615-7"': "b1",
    '@attr 1=7 @attr 5=1 "0-306-406"': "b1",
    '@attr 1=8 @attr 5=1 "0378-5955"': "b2",
    '@attr 1=8 @attr 5=1 "03785955"': "b2",
    '@attr 1=16 "549.1"': "b1",
    '@attr 1=16 @attr 2=3 @attr 3=1 @attr 4=1 @attr 5=1 @attr 6=1 "QE372.2"': "b1",
    '@attr 1=16 @attr 2=3 @attr 3=1 @attr 4=1 @attr 5=1 @attr 6=1 "QE372.2 .V3"': "b1",
}
EVERGREEN = {
    4: "wealth mineral", 1003: "vale", 7: "9780306406157", 9: "99012345", 12: "b1", 31: "1999",
    1007: "4006381333931", 1018: "harbour press",
}  # fmt: skip
PAZPAR2 = {
    "@and @attr 1=1004 mary @attr 1=1004 stone": "b2",
    "@attr 1=21 cartography": "b3",
    "@attr 1=1016 @attr 5=1 carto": "b3",
    "@attr 1=1016 @attr 5=2 graphy": "b3",
    "@attr 1=1016 @attr 5=3 tograph": "b3",
    "@attr 1=30 2005": "b2",
    "@and @attr 1=30 @attr 2=4 1999 @attr 1=30 @attr 2=2 2005": "b1 b2",
    '@attr 1=4 @attr 6=3 "computer maps of the aegean"': "b3",
    "@attr 1=4 @attr 2=102 springs": "b2",
    "@attr 1=title springs": "b2",
}
FOLIO = {
    "@attr 1=9 99012345": "b1",
    "@attr 1=9 99-12345": "b1",
    "@attr 1=1211 1234567": "b1",
    "@attr 1=1211 ocm01234567": "b1",
}
ENDNOTE = {
    "@attr 1=4 crete": "b1 b2",
    '@attr 1=4 @attr 4=2 "crete wealth"': "b1",
    "@attr 4=2 springs": "b2",
    "springs": "b2",
}


@pytest.mark.parametrize(("query", "expected"), (KOHA | PAZPAR2 | FOLIO | ENDNOTE).items())
def test_search_boxes(books, query, expected):
    books.set(elementSetName="F")
    assert books.search(query).records() == [BOOKS[id_] for id_ in expected.split()]


def test_koha_gets_no_diagnostic_for_a_box_that_the_records_never_fill(port):
    with Zoom(port, "many") as zoom:
        assert [zoom.count(f"@attr 1={use} x") for use in (1003, 21, 1007, 7, 8, 16, 9)] == [0] * 7
        assert len(zoom.search("@attr 1=4 tablet").records(20, 20)) == 20


@pytest.mark.parametrize("truncation", [0, 1])
@pytest.mark.parametrize("structure", [6, 1])
def test_evergreen(books, structure, truncation):
    books.set(elementSetName="FI")
    for use, term in (EVERGREEN | ({4: "mineral wealth"} if structure == 1 else {})).items():
        found = books.search(f'@attr 1={use} @attr 4={structure} @attr 5={truncation} "{term}"')
        assert found.records(0, 10) == [BOOKS["b1"]], use
    assert books.ids(f'@attr 1=8 @attr 4={structure} @attr 5={truncation} "0378-5955"') == ["b2"]


def test_evergreen_finds_by_item_type(books):
    assert books.count('@attr 1=1001 @attr 4=1 @attr 5=0 "book"') == len(BOOKS)


def test_pazpar2_takes_twenty_with_the_search_and_then_pages(raw):
    form = {"syntax": MARC21, "mediumElements": ("generic", b"F")}
    records = wire.contents(raw.ask(wire.search("@attr 1=4 tablet", "many", bounds=(1, 2_000_000_000, 20), **form)))
    assert len(records) == 20
    for start in range(21, 101, 20):
        records += wire.contents(raw.ask(wire.present(start, 20, syntax=MARC21, elements=("generic", b"F"))))
    assert len(set(records)) == 100


def test_folio_copycat_reads_the_charset_from_the_leader(port):
    login = {"user": "ann", "group": "staff", "password": PASSWORD}
    for database, options, coding in (("books", {"charset": "UTF-8"} | login, b"a"), ("books.marc8", {}, b" ")):
        with Zoom(port, database, **options) as zoom:
            [record] = zoom.search("@attr 1=12 b3").records(0, 1)
        assert record[9:10] == coding
        assert pymarc.Record(record)["100"]["a"] == "Müller, Jörg."


def test_catmandu_sends_cql(books):
    assert books.ids('dc.title = "crete mineral" and dc.creator = stone', cql=True) == ["b2"]
    assert books.ids("title = crete sortBy date/sort.descending", cql=True) == ["b2", "b1"]
    with pytest.raises(Refused, match="108"):
        books.search("(title = ", cql=True)


def test_pyz3950_uses_definite_lengths_and_its_own_set_names(port):
    with Wire(port, wire.init(1 << 20)) as client:
        for name in ("rs0", "rs1"):
            assert client.ask(wire.search(f'@attr 1=4 "tablet{" " * 200}"', "many", name))["hits"] == 120
        page = client.ask(wire.present(1, 20, "rs0", syntax=MARC21, elements=("generic", b"F")))
        assert (len(wire.contents(page)), page["next"]) == (20, 21)


@pytest.mark.parametrize("elements", ["F", "B"])
@pytest.mark.parametrize("syntax", ["usmarc", "unimarc", "sutrs", "opac"])
def test_endnote_syntaxes(books, syntax, elements):
    books.set(preferredRecordSyntax=syntax, elementSetName=elements)
    found = books.search("@attr 1=4 wealth")
    assert found.records(form="syntax")[0].decode().lower() == syntax
    assert b"mineral wealth" in found.records(form="render")[0]


def test_marcedit_gives_a_login_and_takes_either_charset(port):
    for database, coding in (("secret", b"a"), ("secret.marc8", b" ")):
        with Zoom(port, database, user="ann", password=PASSWORD) as zoom:
            assert [record[9:10] for record in zoom.search("@attr 1=4 treasure").records()] == [coding]


def test_zoom_may_name_no_syntax_and_reuses_a_set_name(books):
    books.set(preferredRecordSyntax=None, setname="1")
    assert books.search("springs").records() == [BOOKS["b2"]]
    assert books.search("wealth").records() == [BOOKS["b1"]]
