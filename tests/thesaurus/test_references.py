"""Authority records: a collection of their own, whose references serve the others."""

import shutil

import pytest

from tests.support import marc
from tests.support.needs import shared
from tests.support.pages import html
from tests.support.running import make_library, serving, zakros
from tests.support.sru_requests import ask, search
from tests.support.yaz import Zoom
from zakros import Library
from zakros.model.metadata.authority import Authority, authority_of


def authority(number, *lines):
    return marc.iso2709(
        f"001 {number}", "008 800801nn acannaabn           a aaa      ", *lines, leader="nz  a22{}n  4500"
    )


def book(number, title, *lines):
    return marc.iso2709(f"001 {number}", marc.fixed_field(), *lines, f"245 10$a{title}")


AUTHORITIES = [
    authority(
        "twain",
        "100 1 $aTwain, Mark,$d1835-1910",
        "400 1 $aClemens, Samuel Langhorne,$d1835-1910",
        "400 1 $aТвен, Марк,$d1835-1910",
        "500 1 $wnnnc$aSnodgrass, Quintus Curtius,$d1835-1910",
        "667   $aSECRET note",
    ),
    authority("curie", "100 1 $aCurie, Marie", "500 1 $wr$iSpouse:$aJoliot, Pierre"),
    authority("unused", "100 1 $aEliot, George", "400 1 $aCross, Mary Ann"),
    authority("peplum", "150   $aPeplum films", "450   $aGladiator films", "550   $wg$aMotion pictures"),
    authority("nights", "130  0$aArabian nights", "430  0$aThousand and one nights"),
    authority("unesco", "110 2 $aUnesco", "410 2 $aUnited Nations Educational Organization"),
]
BOOKS = [
    book("finn", "Huckleberry Finn", "100 1 $aTwain, Mark,$d1835-1910,$eauthor."),
    book("sawyer", "Tom Sawyer", "100 1 $aTwain, Mark."),
    book("namesake", "Plumbing", "100 1 $aTwain, Mark,$d1950-"),
    book("life", "A river life", "600 10$aTwain, Mark,$d1835-1910$xTravel."),
    book("radium", "Radium", "100 1 $aCurie, Marie."),
    book("swords", "Swords on screen", "650  0$aPeplum films$xHistory."),
    book("cinema", "Cinema", "650  0$aMotion pictures."),
    book("tales", "Tales", "130 0 $aArabian nights.$lEnglish."),
]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("references")
    for name, records in (("names", AUTHORITIES), ("books", BOOKS)):
        (folder / f"{name}.mrc").write_bytes(b"".join(records))
    with serving(make_library(folder / "library", books=folder / "books.mrc")) as server:
        assert html(server, "/search", q="clemens") is not None
        zakros(server.library, "load", "names", folder / "names.mrc")
        yield server


def hits(server, **parameters):
    page = html(server, "/search", **parameters)
    links = page.xpath("//main//h2/a[starts-with(@href, '/record/')]/@href")
    return sorted(link.split("?")[0].rsplit("/", 1)[1] for link in links), " ".join(
        page.xpath("string(//*[contains(@class, 'references')])").split()
    )


@pytest.mark.parametrize(
    ("query", "found"),
    [
        ("@attr 1=1003 twain", 1),
        ("@attr 1=1003 clemens", 1),
        ("@attr 1=1 твен", 1),
        ("@attr 1=1002 snodgrass", 1),
        ("@attr 1=21 clemens", 1),
        ('@attr 1=21 "gladiator films"', 1),
        ("@attr 1=4 thousand", 1),
        ("@attr 1=6 arabian", 1),
        ("@attr 1=2 educational", 1),
        ("@attr 1=4 twain", 0),
        ("@attr 1=1003 peplum", 0),
        ("secret", 0),
    ],
)
def test_clients_search_by_heading_and_reference(server, query, found):
    with Zoom(server.z3950_port, "names") as zoom:
        assert zoom.count(query) == found


def test_they_stay_out_of_default_and_of_readers_pages(server):
    assert search(server, "cql.allRecords=1", "/sru").count == len(BOOKS)
    assert search(server, "author=clemens", "/sru").count == 0
    assert search(server, "author=clemens", "/sru/names").ids == ["twain"]
    assert b"names" not in server.get("/") + server.get("/collections")
    page = html(server, "/record/names/twain")
    assert "Twain, Mark, 1835-1910" in page.xpath("string(//h1)") and "SECRET" not in page.text_content()


@pytest.mark.parametrize(
    ("typed", "found", "reference"),
    [
        ("clemens", ["finn", "life", "sawyer"], "Clemens, Samuel Langhorne"),
        ("Samuel Clemens", ["finn", "life", "sawyer"], "Clemens, Samuel Langhorne"),
        ("clemens huckleberry", ["finn"], "Clemens, Samuel Langhorne"),
        ("Твен", ["finn", "life", "sawyer"], "Твен, Марк"),
        ("snodgrass", ["finn", "life", "sawyer"], "Snodgrass"),
        ("gladiator films", ["swords"], "Gladiator films"),
        ("thousand and one nights", ["tales"], "Thousand and one nights"),
        ("samuel", [], ""),
        ("joliot", [], ""),
        ("cross", [], ""),
        ('"clemens"', [], ""),
    ],
)
def test_the_web_follows_a_reference_and_says_so(server, typed, found, reference):
    ids, notice = hits(server, q=typed)
    assert [one for one in ids if one != "namesake" or typed != "Твен"] == found
    assert reference in notice and bool(notice) == bool(reference)


def test_a_reference_keeps_to_its_field_and_can_be_turned_off(server):
    assert hits(server, **{"f.author": "clemens"})[0] == ["finn", "sawyer"]
    assert hits(server, q="clemens", expand="off") == hits(server, q="clemens", exact="1") == ([], "")


def test_scan_shows_see_and_see_also_but_no_reference_to_nothing(server):
    def scanned(index):
        reply = ask(server, "/sru/books", operation="scan", version="1.2", scanClause=f'{index}==""')
        return dict(zip(reply.texts("displayTerm"), reply.texts("term/numberOfRecords"), strict=True))

    authors = scanned("author")
    assert authors["Clemens, Samuel Langhorne, 1835-1910, see Twain, Mark, 1835-1910"] == "0"
    assert "Snodgrass, Quintus Curtius, 1835-1910, see also Twain, Mark, 1835-1910" in authors
    assert [term for term in authors if "Cross" in term] == []
    assert scanned("subject")["Motion pictures, see also Peplum films"] == "1"


def test_browse_leads_from_a_reference_to_the_books(server):
    [line] = html(server, "/browse", by="author").xpath("//li[contains(., 'Clemens')]")
    assert " ".join(line.text_content().split()) == "Clemens, Samuel Langhorne, 1835-1910 see Twain, Mark, 1835-1910"
    assert b"Huckleberry" in server.get(line.xpath(".//a/@href")[0])


def test_a_load_does_not_mix_them_with_books(tmp_path):
    (file := tmp_path / "mixed.mrc").write_bytes(BOOKS[0] + AUTHORITIES[0] + BOOKS[1])
    library = Library.create(tmp_path / "library")
    summary = library.load("books", [file])
    assert (summary.added, summary.rejected) == (2, 1)
    [rejects] = (tmp_path / "library/data").glob("rejects/*")
    assert library.load("names", [rejects]).added == 1


def test_unimarc_authorities():
    lines = (
        "001 a1",
        "100   $a20121025afrey50      ba0",
        "200  1$aSand$bGeorge$f1804-1876",
        "400  1$aDupin$bAurore",
        "500  1$5f$aDudevant$bAurore",
        "830   $aSECRET",
    )
    [record] = marc.read(marc.iso2709(*lines, leader="nx  a22{}   450 ")).records
    expected = Authority("name", "Sand, George, 1804-1876", ("Dupin, Aurore",), ("Dudevant, Aurore",))
    assert authority_of(record) == expected and "SECRET" not in repr(record.indexed_fields())


@pytest.mark.parametrize(
    ("file", "count", "heading"),
    [
        ("koha-unimarc-1000.mrc", 1000, "Musique -- Sénégal"),
        ("folio-64.mrc", 64, "Croatia -- History -- To 1102"),
        ("evergreen-concerto-auth.EXTRACTED.xml", 72, "Girdlestone, Cuthbert Morton, 1895-1975"),
    ],
)
def test_every_real_record_has_a_heading(file, count, heading):
    headings = [
        authority_of(record).heading for record in marc.read(shared(f"data/authority/{file}").read_bytes()).records
    ]
    assert len(headings) == count and heading in headings


def test_a_collection_that_the_first_release_took_for_books_gets_its_fields(tmp_path):
    (file := tmp_path / "names.mrc").write_bytes(b"".join(AUTHORITIES))
    root = make_library(tmp_path / "library", names=file)
    (root / "collections/names.toml").write_text("[fields.author]\n[fields.type]\n[fields.other]\n")
    shutil.rmtree(root / "data/indexes")
    assert [record.id for record in Library(root).search("subject=gladiator", ["names"]).records] == ["peplum"]
