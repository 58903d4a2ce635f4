import itertools
import re

import pytest

from tests.support.needs import shared
from tests.support.reading import reading, rfc1807
from zakros import Library

EXAMPLE_ID = "OUKS//CS-TR-91-123"


def examples(name):
    return re.findall(r"(?ms)^ *BIB-VERSION::.*?^ *END::.*?$", shared(f"data/rfc/{name}").read_text())[:2]


@pytest.fixture
def title_after(tmp_path):
    """Loads each text in turn, and gives the record's title, or None if it is not published."""
    library = Library.create(tmp_path / "library")

    def load(*texts, collection="reports", record_id="LIB//1"):
        for text in texts:
            (tmp_path / "file").write_text(text)
            library.load(collection, tmp_path / "file")
        record = library.record(collection, record_id)
        return record and record.fields["title"][0][0].text

    return load


def test_the_example_in_the_rfc():
    read = reading(examples("rfc1807.txt")[0])
    assert (read.ids, read.rejects, read.notices) == ([EXAMPLE_ID], [], "")
    assert read.texts("author") == ["Finnegan, James A.", "Pooh, Winnie The"]
    assert read.texts("cr-category") == ["D.0", "C.2.2 Computer Sys Org, Communication nets, Net Protocols"]
    assert read.texts("abstract")[0].startswith("Many alchemists in the country work on important fusion problems. All")
    assert len(read.records[0].fields) == 22


@pytest.mark.parametrize("name", ["rfc1807.txt", "rfc1357.txt"])
def test_the_second_example_withdraws_the_first_for_good(title_after, name):
    first, second = examples(name)
    assert title_after(first, record_id=EXAMPLE_ID)
    assert title_after(second, record_id=EXAMPLE_ID) is None
    assert title_after(first, record_id=EXAMPLE_ID) is None


def test_the_latest_revision_stands_in_any_order(title_after):
    versions = [
        rfc1807("LIB//1", "TITLE:: First"),
        rfc1807("LIB//1", "TITLE:: Second", "REVISION:: December 9, 1995; a new address"),
        rfc1807("LIB//1", "TITLE:: Last", "REVISION:: April 1, 1996"),
    ]
    for number, order in enumerate(itertools.permutations(versions)):
        assert title_after(*(order if number % 2 else ["".join(order)]), collection=f"c{number}") == "Last"


def test_a_later_revision_brings_a_withdrawn_record_back(title_after):
    withdrawal = rfc1807("LIB//1", "REVISION:: May 2, 2020", "WITHDRAW:: Wrong")
    assert title_after(withdrawal, rfc1807("LIB//1", "TITLE:: Old")) is None
    assert title_after(rfc1807("LIB//1", "TITLE:: Mended", "REVISION:: May 3, 2020")) == "Mended"


def revision(written):
    return reading(rfc1807("LIB//1", "TITLE:: T", f"REVISION:: {written}")).records[0].revision


@pytest.mark.parametrize(
    "written",
    [
        "1995-01-25",
        "25 Jan 1995; why",
        "25/01/1995",
        "1/25/95",
        "25.1.1995",
        "19950125",
        "25 Ιανουαρίου 1995",
        "JAN. 25th 1995",
    ],
)
def test_other_spellings_of_a_revision_date(written):
    assert revision(written) == revision("January 25, 1995")


def test_numbered_revisions_come_before_dated_ones():
    assert revision("0") < revision("2, typo") < revision("10") < revision("January 2, 1900")


def test_a_doubtful_revision_date_is_reported():
    assert "day first" in reading(rfc1807("LIB//1", "REVISION:: 01/02/1995")).notices
    assert "is no date" in reading(rfc1807("LIB//1", "REVISION:: soon")).notices


def test_continuation_lines_paragraphs_and_own_fields():
    lines = ["ABSTRACT::", "", "One uses", "   std::vector.", "", "", "Two.", "shelf:: A 1", "HANDLE:: hdl:a/", "   b"]
    read = reading("From: someone\n\n" + rfc1807("LIB//1", *lines) + "-- \nA signature\n")
    assert read.texts("abstract") == ["One uses std::vector.\n\nTwo."]
    assert (read.texts("shelf"), read.texts("handle"), read.notices) == (["A 1"], ["hdl:a/b"], "")


@pytest.mark.parametrize(
    ("lines", "field", "values"),
    [
        (["TITLE:: Maps#Χάρτες"], "title", ["Maps@en = Χάρτες@el"]),
        (["TITLE:: Maps", "TITLE_GREEK:: Χάρτες"], "title", ["Maps@en = Χάρτες@el"]),
        (["TITLE_EL:: Χάρτες", "TITLE:: Maps"], "title", ["Maps@en = Χάρτες@el"]),
        (["TITLE:: #Χάρτες"], "title", ["Χάρτες@el"]),
        (["TITLE:: Cartes", "LANGUAGE:: French"], "title", ["Cartes@fr"]),
        (["TITLE:: C# basics, Report #5, a\\#b"], "title", ["C# basics, Report #5, a#b"]),
        (["TITLE:: one#two#three"], "title", ["one#two#three"]),
        (["AUTHOR:: A", "AUTHOR:: Bee", "AUTHOR_EL:: Βήτα"], "author", ["A", "Bee@en = Βήτα@el"]),
        (["OTHER_ACCESS:: URL:http://example.org/#part"], "other_access", ["URL:http://example.org/#part"]),
        (["AUTHOR_ID:: 7"], "author_id", ["7"]),
    ],
)
def test_translations(lines, field, values):
    assert reading(rfc1807("LIB//1", *lines)).texts(field) == values


@pytest.mark.parametrize(
    ("broken", "reason"),
    [
        (rfc1807("LIB//x").replace("END:: LIB//x", "TITLE:: Cut"), "no END"),
        (rfc1807("LIB//x").replace("END:: LIB//x", "END:: LIB//y"), "not its ID"),
        (rfc1807("LIB//x").replace("ENTRY", "DATE"), "no ENTRY"),
        (rfc1807("LIB//x").partition("\n")[2], "no BIB-VERSION"),
        (rfc1807("LIB//x", "ID:: LIB//x"), "more than one ID"),
        (rfc1807("LIB//x", "WITHDRAW:: Gone"), "no REVISION"),
        (rfc1807("LIB//x").replace("CS-TR", "X"), "experimental"),
        (rfc1807("Test//x"), "test record"),
    ],
)
def test_a_broken_record_costs_only_itself(broken, reason):
    read = reading(rfc1807("LIB//1") + broken + rfc1807("LIB//2"))
    [reject] = read.rejects
    assert (read.ids, reject.position, reject.raw) == (["LIB//1", "LIB//2"], "line 5", broken.encode())
    assert reason in reject.reason
