"""The rule that tells whether records are one edition."""

import csv
import io
from itertools import combinations

import numpy as np
import pytest

from benchmarks.editions import SETS, precision_and_recall
from tests.support import marc
from tests.support.needs import shared
from tests.support.reading import reading
from zakros.formats.citations.names import names_in
from zakros.indexer.editions.grouping import grouped
from zakros.indexer.editions.traits import traits_of_records
from zakros.model.record import Record
from zakros.model.text import Text, plain

BOOK = {"title": "Salt roads of Crete", "author": "Lane, Thomas", "date": "1990"}
ARTICLE = BOOK | {"journal": "Journal of Island Studies", "volume": "7", "issue": "2", "pages": "73-76"}
NUMBERED = BOOK | {"isbn": "0-306-40615-2 (pbk.)"}
ISBN, OTHER_ISBN = "9780306406157", "9780140449136"


def record(fields):
    return Record("", {name: [*map(plain, text.split("||"))] for name, text in fields.items() if text})


def groups(records, owners=None):
    return grouped(traits_of_records(records), np.array(owners or range(len(records)))).tolist()


@pytest.mark.parametrize(
    ("base", "changes"),
    [
        (BOOK, {"title": "The SALT-ROADS of Crète.", "author": "Thomas Lane", "date": "c1990"}),
        (BOOK, {"title": "Salt roads of Crete : a history", "author": "Roe, Al||Lane, T., 1931-"}),
        (BOOK, {"title": "[Salt roads of <i>Crete</i>]. [Greek]", "author": "Roe A, Lane T"}),
        (BOOK, {"edition": "First edition", "extent": "xii, 301 p."}),
        (BOOK | {"edition": "2nd ed."}, {"edition": "Second edition"}),
        (BOOK | {"author": "", "extent": "96 p.", "publisher": "Kedros"}, {"extent": "96 pages ; 21 cm"}),
        (ARTICLE, {"journal": "J Isl Stud", "volume": "7 Suppl 1", "issue": "", "pages": "73-6", "date": "1991"}),
        (ARTICLE, {"volume": "", "issue": "Vol. 7, no. 2 (May 1990), p. 73-76", "pages": ""}),
        (ARTICLE, {"volume": "", "issue": "7(2):73-76", "pages": ""}),
        (NUMBERED, {"isbn": ISBN, "title": "Cretan salt roads", "author": "", "date": ""}),
        (NUMBERED, {"isbn": ISBN, "title": "Οι δρόμοι του αλατιού", "author": "Λέιν, Τόμας"}),
        (BOOK | {"oclc": "0004711"}, {"oclc": "4711", "title": "Roads", "date": "1991"}),
        (BOOK | {"doi": "https://doi.org/10.1000/AB"}, {"doi": "10.1000/ab", "title": "Halite", "author": ""}),
    ],
)
def test_one_edition(base, changes):
    assert groups([record(base), record(base | changes)]) == [0, 0]


@pytest.mark.parametrize(
    ("base", "changes"),
    [
        (BOOK, {"date": "1991"}),
        (BOOK, {"date": ""}),
        (BOOK, {"author": "Lane, Theresa"}),
        (BOOK, {"author": "Lane, R."}),
        (BOOK | {"author": "Lane, T., 1901-1970"}, {"author": "Lane, T., 1950-"}),
        (BOOK | {"corp-author": "Salt Board"}, {"author": "Roe, Al"}),
        (BOOK | {"title": "Annual report", "author": ""}, {}),
        (BOOK, {"title": "Salt roads of Crete : volume 2"}),
        (BOOK, {"title": "Salt roads of Crete. The east"}),
        (BOOK, {"title": "Salt roads of Crete: a reply"}),
        (BOOK | {"author": "", "corp-author": "Salt Board"}, {"title": "Salt roads of Crete : Sitia"}),
        (BOOK, {"edition": "2nd ed."}),
        (BOOK, {"edition": "Large print ed."}),
        (BOOK, {"extent": "1 online resource"}),
        (BOOK | {"volume": "I"}, {"volume": "2"}),
        (BOOK | {"extent": "301 p."}, {"extent": "96 pages"}),
        (BOOK | {"type": "book"}, {"type": "sound recording"}),
        (BOOK | {"publisher": "Kedros"}, {"publisher": "Penguin Books"}),
        (BOOK | {"series": "Reports ; no. 11"}, {"series": "Reports ; no. 13"}),
        (BOOK | {"language": "eng"}, {"language": "fre"}),
        (ARTICLE, {"pages": "S12"}),
        (ARTICLE, {"volume": "8"}),
        (ARTICLE, {"volume": "", "issue": "v. 7, p. 90-94", "pages": ""}),
        (ARTICLE | {"doi": "10.1000/a"}, {"doi": "10.1000/b"}),
        (ARTICLE | {"isbn": ISBN, "pages": ""}, {"title": "Salt pans of Crete"}),
        (ARTICLE | {"doi": "10.1000/a", "pages": ""}, {"title": "Olive presses", "author": "Roe, Al"}),
        (NUMBERED, {"isbn": OTHER_ISBN}),
        (NUMBERED, {"title": "Olive presses", "author": "Roe, Al"}),
        (NUMBERED, {"date": "2004"}),
        (NUMBERED | {"title": "Optics, 1"}, {"title": "Optics, 2"}),
        (NUMBERED | {"title": "Optics. Lenses"}, {"title": "Optics. Mirrors"}),
        (NUMBERED | {"extent": "301 p."}, {"extent": "1 online resource (301 p.)"}),
    ],
)
def test_two_editions(base, changes):
    assert groups([record(base), record(base | changes)]) == [0, 1]


def test_a_translation_of_the_title_counts():
    both = record(BOOK)
    both.fields["title"] = [(Text("Οι δρόμοι του αλατιού", "el"), Text(BOOK["title"], "en"))]
    assert groups([both, record(BOOK)]) == [0, 0]


def test_marc_states_the_format_in_008():
    def book(form):
        fixed = marc.fixed_field()
        return marc.record(fixed[:27] + form + fixed[28:], "100 1 $aLane, Thomas", "245 10$aSalt")

    assert groups([book(" "), book("o"), book("b"), book(" ")]) == [0, 1, 2, 0]


def test_a_record_joins_its_best_match_in_a_collection_or_none():
    plain_book, longer = record(BOOK), record(BOOK | {"extent": "301 p."})
    assert groups([plain_book, plain_book, plain_book], [0, 1, 1]) == [0, 1, 2]
    assert groups([longer, plain_book, longer], [0, 1, 1]) == [0, 1, 0]


def test_a_vague_record_does_not_join_two_that_differ():
    one, two, three = groups([record(BOOK | {"extent": extent}) for extent in ("301 p.", "", "96 p.")])
    assert one != three
    assert two in (one, three)


def test_a_record_with_nothing_to_compare_stays_alone():
    assert groups([record({}), record({}), record({"title": "?", "author": ","}), record({"title": "?"})]) == [
        0,
        1,
        2,
        3,
    ]


@pytest.mark.parametrize(
    ("cell", "names"),
    [
        ("Roe, A. and van der Doe, Bo and others", 2),
        ("Roe A, Doe BC", 2),
        ("Roe, A., Doe, B., & Poe, C.", 3),
        ("Al Roe, Bo Doe, Jr., Cy Poe", 3),
        ("Al B. Roe, Bo Doe", 2),
        ("García Lao, Ana María", 1),
        ("Vaughan Williams, Ralph, 1872-1958", 1),
        ("Food and Agriculture Organization", 1),
        ("Department of Health, Education, and Welfare", 1),
        ("Roe, Doe and Poe", 1),
    ],
)
def test_a_list_of_names_is_parted_and_one_name_is_not(cell, names):
    assert len(names_in(cell)) == names


def test_the_columns_of_a_table_of_citations():
    rows = "A%Al Roe, Bo Doe, Cy Poe%J%1999\nB%Al Roe, Bo Doe, Di Moe%J%1999\nC%Al M&#252;ller, Bo Doe%J%1999\n"
    last = reading(f"title%authors%venue%year\n{rows}".encode()).records[-1].fields
    assert (last["author"], last["journal"]) == ([plain("Al Müller"), plain("Bo Doe")], [plain("J")])
    assert "issue" in reading(b"title,journal,volume,number\nA,J,1,2\n").records[0].fields
    assert "number" in reading(b"title,author,number\nA,Roe,2\n").records[0].fields


@pytest.mark.parametrize(
    ("name", "precision", "recall"), [("stroke", 0.99, 0.95), ("dblp-acm", 0.98, 0.85), ("princeton", 1, 0.9)]
)
def test_the_labelled_sets(name, precision, recall):
    labelled, records, owners = SETS[name](shared("data/dedupe")), [], []
    for owner, rows in enumerate(labelled.collections.values()):
        writer = csv.DictWriter(table := io.StringIO(), list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
        records += reading(table.getvalue().encode()).records
        owners += [owner] * len(rows)
    members = {}
    for one, group in zip(records, groups(records, owners), strict=True):
        members.setdefault(group, []).append(one.id)
    joined = {frozenset(pair) for group in members.values() for pair in combinations(group, 2)}
    measured = precision_and_recall(labelled, joined)
    assert measured[0] >= precision
    assert measured[1] >= recall
