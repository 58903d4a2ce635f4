import datetime
import io
import zipfile

import openpyxl
import pytest

from tests.support.files import zipped
from tests.support.reading import reading
from zakros.model.errors import ZakrosError

CLEAN = 'id,title,title_el,author,date\na,"Maps, old",Χάρτες,"Lee, A; Roe, B",1999-03-25\nb,Oil,Λάδι,Poe,2004-01-02\n'
HEADER, FIRST, SECOND = CLEAN.splitlines(keepends=True)
ROWS = [
    ["id", "title", "title_el", "author", "date"],
    ["a", "Maps, old", "Χάρτες", "Lee, A\nRoe, B", datetime.date(1999, 3, 25)],
    ["b", "Oil", "Λάδι", "Poe", datetime.datetime(2004, 1, 2)],
]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(
                [openpyxl.cell.Cell(sheet, value=cell[0]) if isinstance(cell, tuple) else cell for cell in row]
            )
            for cell, written in zip(sheet[sheet.max_row], row, strict=False):
                cell.number_format = written[1] if isinstance(written, tuple) else cell.number_format
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def parted(delimiter):
    return "".join(delimiter.join(f'"{str(cell)[:14].removesuffix(" 00:")}"' for cell in row) + "\n" for row in ROWS)


def dated(first, second):
    return CLEAN.replace("1999-03-25", first).replace("2004-01-02", second)


SAVED = {
    "semicolons": parted(";"),
    "tabs": parted("\t"),
    "bars": parted("|"),
    "Excel's hint": "sep=;\n" + parted(";"),
    "a title above": "Our books\nPrinted, 1 May 2020\n,,,,\n" + CLEAN,
    "empty rows": HEADER + "\n,,,,\n" + FIRST + " \n" + SECOND + ",,,,\n\x1a",
    "a repeated header and totals": HEADER + FIRST + HEADER + SECOND + "Total,2\n",
    "empty columns": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "blanks": CLEAN.replace(',"', ', "').replace("Oil", " Oil\xa0"),
    "capitals": "ID,Title,Title (Greek),Authors,Year\n" + FIRST + SECOND,
    "Greek headings": "id,ΤΙΤΛΟΣ,Τίτλος_el,Συγγραφέας,Έτος\n" + FIRST + SECOND,
    "DSpace": "id,dc.title[en_US],dc.title[el],dc.contributor.author,dc.date.issued\n"
    + FIRST.replace("; ", "||")
    + SECOND,
    "day first": dated("25/03/1999", "02/01/2004"),
    "month first": dated("3/25/1999", "1/2/2004"),
    "short years": dated("25.3.99", "2.1.04"),
    "month names": dated("25-Mar-1999", '"January 2nd, 2004"'),
    "times": dated("1999/03/25 00:00:00", "2004-01-02T10:30:00Z"),
    "day numbers": dated("36244", "37988"),
    "xlsx": workbook(Books=ROWS),
    "xlsx with more": workbook(Notes=[["Read this"]], Books=[["Our books"], [], *ROWS[:2]], More=ROWS[::2]),
}


def test_the_clean_table():
    read = reading(CLEAN)
    assert (read.ids, read.notices) == (["a", "b"], "")
    assert (read.texts("title"), read.texts("author")) == (["Maps, old@en = Χάρτες@el"], ["Lee, A", "Roe, B"])


@pytest.mark.parametrize("way", SAVED)
def test_a_table_as_people_save_it(way):
    read = reading(SAVED[way])
    assert (read.content, read.rejects) == (reading(CLEAN).content, [])


def test_a_date_that_may_be_read_two_ways_stays_and_is_reported():
    read = reading(dated("01/02/1999", "03/04/2004"))
    assert read.texts("date") == ["01/02/1999"]
    assert read.notices.count("day or month may come first") == 1


@pytest.mark.parametrize(
    "date", ["1999", "1995-96", "March 1999", "c. 1650", "1990-1991-1992", "1-15 May 1999", "[1999?]"]
)
def test_what_is_no_single_day_stays_as_written(date):
    assert reading(dated(date, "2004")).texts("date") == [date]


def test_own_columns():
    read = reading("Title,Shelf No.,,Author 1,Author 2,date,year\nMaps,A; B,x,Lee,Roe,1999,2000\n")
    found = [read.texts(name) for name in ("shelf_no", "column_3", "author", "date", "year")]
    assert found == [["A; B"], ["x"], ["Lee", "Roe"], ["1999"], ["2000"]]
    assert read.opened.labels["shelf_no"][0].text == "Shelf No."


def test_tables_with_one_column_or_no_known_heading():
    assert reading("title\nMaps, old\nOil\n").texts("title") == ["Maps, old"]
    assert reading("Objekt;Regal\nKarte;7\n").texts("regal") == ["7"]


def test_quotes_in_a_table_that_never_quotes():
    read = reading('id\ttitle\na\t"Zorba" again\nb\t"Unclosed\nc\t12" record\n')
    assert [read.texts("title", index) for index in range(3)] == [['"Zorba" again'], ['"Unclosed'], ['12" record']]


@pytest.mark.parametrize(
    ("row", "reason"), [('x,"Never, closed,,,1999\n', "quote"), ("x,Maps, old,,Lee,1999\n", "6 cells")]
)
def test_a_broken_row_costs_only_itself(row, reason):
    read = reading(HEADER + row + FIRST + SECOND)
    [reject] = read.rejects
    assert (read.ids, reject.position, reject.raw) == (["a", "b"], "line 2", (HEADER + row).encode())
    assert reason in reject.reason


def test_a_table_with_no_header_is_refused():
    with pytest.raises(ZakrosError, match="header row"):
        reading("Maps,Lee,1999\nOil,Poe,2004\n")


def test_cells_of_a_workbook_read_as_they_are_shown():
    row = [(7, "000"), "Maps", 9780306406157, (datetime.date(1999, 1, 1), "yyyy"), 12.0, "#N/A"]
    read = reading(workbook(Books=[["id", "title", "isbn", "date", "pages", "notes"], row]))
    assert read.ids == ["007"]
    assert [read.texts(name) for name in ("isbn", "date", "pages", "notes")] == [
        ["9780306406157"],
        ["1999"],
        ["12"],
        [],
    ]


@pytest.mark.parametrize("member", ["xl/workbook.xml", "xl/styles.xml", "xl/worksheets/sheet1.xml"])
@pytest.mark.parametrize(("start", "reason"), [(b'<!DOCTYPE a [<!ENTITY e "x">]>', "entities"), (b"<<", "damaged")])
def test_an_unsafe_or_damaged_workbook_is_refused(member, start, reason):
    with zipfile.ZipFile(io.BytesIO(SAVED["xlsx"])) as book:
        members = {name: book.read(name) for name in book.namelist()}
    with pytest.raises(ZakrosError, match=reason):
        reading(zipped({**members, member: start + members[member]}))


@pytest.mark.parametrize(
    ("table", "kept"),
    [
        ("title,date\nSum,2009\n", True),
        ("title,isbn\nTotal,978-0-306-40615-7\n", True),
        ("title,date\nTotal,12\n", False),
        ("title,date,price\nSum,,2009\n", False),
    ],
)
def test_a_work_named_like_a_row_of_totals_is_told_by_its_year_or_number(table, kept):
    read = reading(table)
    assert (len(read.ids), "totals" in read.notices) == (int(kept), not kept)
