"""The tables that KBART, LibraryThing and Calibre define, whose columns need more than a new name."""

import re
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from zakros.formats.field_building import without_markup
from zakros.formats.written_identifiers import identifier_field, standard_numbers
from zakros.model.metadata.roles import role_field

Entries = Iterator[tuple[str, str]]  # a field's name, and one of its values


class Layout(NamedTuple):
    """Headings are in lower case, with only their letters and digits. Other columns are read as in any table."""

    name: str
    signs: tuple[str, ...]  # a table that has all the headings of one of these has this layout
    fields: Mapping[str, str]  # columns that only need another name
    converted: str  # the columns that `convert` reads, and those that are of no use to readers
    convert: Callable[[Mapping[str, str]], Entries]  # gets "" for a column that the table lacks
    private: str = ""
    dates: str = ""  # converted columns that hold a date, which a spreadsheet may have respelt


def _each(name: str, cell: str, separator: str) -> Entries:
    return ((name, part) for part in re.split(separator, cell))


def _kbart(row: Mapping[str, str]) -> Entries:
    for column in ("printidentifier", "onlineidentifier"):
        yield from ((kind, number) for kind, number in standard_numbers(row[column]) if kind != "report-number")
    first, last = row["datefirstissueonline"], row["datelastissueonline"]
    # A journal's earlier titles, and its runs on either side of a gap, share its title_id.
    yield "id", row["titleid"] and "-".join(filter(None, (row["titleid"], first[:4])))
    run = first and (first[:4] if first[:4] == last[:4] else f"{first[:4]}-{last[:4]}")
    yield "date", row["datemonographpublishedprint"] or row["datemonographpublishedonline"] or run
    yield "type", {"monograph": "Book", "serial": "Serial"}.get(row["publicationtype"].lower(), first and "Serial")
    if first:
        yield "coverage", f"{_issue(row, 'first')} – {_issue(row, 'last')}"
    yield "access", {"F": "Free", "P": "Paid"}.get(row["accesstype"], row["accesstype"])


def _issue(row: Mapping[str, str], end: str) -> str:
    parts = {"vol. ": row[f"num{end}volonline"], "no. ": row[f"num{end}issueonline"], "": row[f"date{end}issueonline"]}
    return ", ".join(label + text for label, text in parts.items() if text)


def _librarything(row: Mapping[str, str]) -> Entries:
    first = row["primaryauthor"] or row["authorlastfirst"] or row["authorfirstlast"]
    yield role_field(row["primaryauthorrole"]), first
    roles = iter(row["secondaryauthorroles"].split("|"))
    yield from ((role_field(next(roles, "")), name) for name in row["secondaryauthor"].split("|"))
    yield from _each("contributor", row["otherauthors"], r"\|")
    # Such as "Penguin (2007), Edition: 1st, Hardcover, 864 pages" or "London : Penguin, 2007."
    publication = row["publication"] or row["publicationinfo"]
    if found := re.match(r"(?:([^:(),]+(?:, [^:(),]+)?) ?: )?([^:()]+?)(?: \(\d{4}\)|, \[?[c©]?\d{4})", publication):
        yield from (("place", found[1] or ""), ("publisher", found[2]))
    if found := re.search(r"Edition: ([^,]+)", publication):
        yield "edition", found[1]
    yield "publication", publication
    yield from _each("isbn", (row["isbns"] or row["isbn"]).strip("[]"), r"\W*,\W*")
    yield from _each("keyword", row["tags"], ",")
    yield from _each("language", row["languages"] or row["language1"], ",")
    yield "extent", row["physicaldescription"] or (row["pagecount"] and f"{row['pagecount']} pages")
    yield "type", "Book" if re.search("(?i)paper|hardcover|^$", row["media"]) else row["media"]


def _calibre(row: Mapping[str, str]) -> Entries:
    names = re.split(r"(?<!&)&(?!&)", row["authors"] or row["authorsort"])  # && is an ampersand within a name
    yield from (("author", name.replace("&&", "&")) for name in names if name.strip() != "Unknown")
    yield "date", "" if row["pubdate"].startswith("010") else row["pubdate"]  # 0101 means none
    number = re.sub(r"[.,]0+$", "", row["seriesindex"])
    yield "series", row["series"] and " ; ".join(filter(None, (row["series"], number)))
    yield "abstract", without_markup(row["comments"])
    yield from _each("keyword", row["tags"], ",")
    yield from _each("language", row["languages"], ",")
    yield from _each("format", re.sub(r"[^,]*\.", "", row["formats"]).upper(), ",")
    yield "isbn", row["isbn"]
    for identifier in row["identifiers"].split(","):
        yield identifier_field(identifier.strip())
    yield "type", "Book"


LAYOUTS = (
    Layout(
        "KBART",
        ("publicationtitle printidentifier", "publicationtitle onlineidentifier", "publicationtitle titleurl"),
        {
            "publicationtitle": "title", "firstauthor": "author", "firsteditor": "editor",
            "titleurl": "url", "publishername": "publisher", "monographvolume": "volume", "monographedition": "edition",
            "coveragenotes": "notes",
        },
        "titleid printidentifier onlineidentifier datefirstissueonline numfirstvolonline numfirstissueonline "
        "datelastissueonline numlastvolonline numlastissueonline datemonographpublishedprint "
        "datemonographpublishedonline publicationtype accesstype",
        _kbart,
        dates="datefirstissueonline datelastissueonline datemonographpublishedprint datemonographpublishedonline",
    ),
    Layout(
        "LibraryThing",
        ("title primaryauthor", "title authorlastfirst", "title authorfirstlast"),
        {
            "bookid": "id", "lcclassification": "lc-class", "lcc": "lc-class", "deweydecimal": "dewey", "ddc": "dewey",
            "othercallnumber": "call-number", "oclc": "oclc", "comment": "notes", "comments": "notes",
        },
        "primaryauthor primaryauthorrole authorlastfirst authorfirstlast secondaryauthor secondaryauthorroles "
        "otherauthors publication publicationinfo isbn isbns tags languages language1 physicaldescription pagecount "
        "media sortcharacter summary weight height thickness length source entrydate encoding workid",
        _librarything,
        "privatecomment privatecomments lendingpatron lendingstatus lendingstart lendingend fromwhere acquired "
        "datestarted dateread listprice purchaseprice value",
    ),
    Layout(
        "Calibre",
        ("title authorsort", "title authors uuid", "title authors pubdate", "title authors seriesindex"),
        {},
        "authors authorsort titlesort pubdate series seriesindex comments tags languages formats isbn identifiers "
        "size timestamp lastmodified ondevice libraryname",
        _calibre,
        "cover",  # a path on the owner's computer
        dates="pubdate",
    ),
)  # fmt: skip


def layout_of(headings: set[str]) -> Layout | None:
    return next((layout for layout in LAYOUTS if any(set(sign.split()) <= headings for sign in layout.signs)), None)
