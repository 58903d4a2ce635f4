"""Values that spreadsheets and reference managers spoil."""

import pytest

from tests.support.reading import reading


def test_an_isbn_gets_its_leading_zero_back():
    read = reading("title,isbn\nA,306406152\nB,306406153\n")
    assert (read.texts("isbn"), read.texts("isbn", 1)) == (["0306406152"], ["306406153"])
    assert read.notices == "the ISBN 306406152 had lost its leading zero, and is now 0306406152"


@pytest.mark.parametrize("text", ["title,isbn\nA,9.78031E+12\n", "TY  - BOOK\nTI  - A\nSN  - 9.78031E+12\nER  - \n"])
def test_a_rounded_isbn_gets_a_note(text):
    assert "a spreadsheet rounded the ISBN 9.78031E+12" in reading(text).notices


def test_two_languages_in_one_value():
    read = reading('title,language\nA,grc/lat\nB,"Greek, Modern (1453-)"\n')
    assert (read.texts("language"), read.texts("language", 1)) == (["grc", "lat"], ["Greek, Modern (1453-)"])


@pytest.mark.parametrize(
    "path", ["file:///home/e/a.pdf", "C:\\Users\\e\\a.pdf", "/Users/e/Zotero/a.pdf", "files/12/A - 1999.pdf", "a b.pdf"]
)
def test_a_local_path_is_no_link(path):
    read = reading(f"TY  - BOOK\nTI  - A\nUR  - www.example.org/a.pdf\nL1  - {path}\nER  - \n")
    assert read.texts("url") == ["www.example.org/a.pdf"] and "own computer" in read.notices


def test_zoteros_column_of_local_paths_is_left_out():
    assert list(reading("Key,Title,File Attachments\nK1,A,/home/e/a.pdf\n").records[0].fields) == ["title"]


def test_a_dspace_table_is_dated_by_issue():
    read = reading("id,dc.date.accessioned[en],dc.date.issued[en_US],dc.title[en]\n1,2020-01-02T10:00:00Z,1999,A\n")
    assert read.texts("date") == ["1999"]
