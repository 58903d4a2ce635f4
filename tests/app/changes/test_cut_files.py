"""A file that may be cut short withdraws nothing."""

import gzip
import json
import shutil

import pytest

from tests.support.commands import books
from tests.support.files import tarred, zipped
from tests.support.reading import rfc1807
from zakros.app.loading import load_events, read_files
from zakros.app.safeguards import Safeguards
from zakros.model.errors import ZakrosError

TITLES = {"a1": "Old maps", "b2": "Salt pans", "c3": "Tides"}
SLIM = '<collection xmlns="http://www.loc.gov/MARC21/slim">'
MARCXML = (
    '<record><controlfield tag="001">{}</controlfield><datafield tag="245"><subfield code="a">{}</subfield>'
    "</datafield></record>\n"
).format
ALEPH = "".join(f"00000000{{0}} {field}\n" for field in ("LDR   L 00000nam^a22", "24500 L $$a{1}", "300   L $$a9 p."))
# What stands before the records, one record, and what stands after them.
FORMATS = {
    "marc": (b"", lambda key, title: books(**{key: title}), b""),
    "marcxml": (SLIM, MARCXML, "</collection>"),
    "bare marcxml": ("", MARCXML, ""),
    "mrk": ("", "=LDR  00000nam a2200000 i 4500\n=001  {}\n=245  00$a{}\n=300  \\\\$a9 p.\n\n".format, ""),
    "aleph": ("", lambda key, title: ALEPH.format(key[1], title), ""),
    "pica": ("", "003@ $0{}\n021A $a{}\n034D $a9 p.\n\n".format, ""),
    "dc": (
        '<all xmlns:dc="http://purl.org/dc/elements/1.1/">',
        "<dc><dc:identifier>{}</dc:identifier><dc:title>{}</dc:title></dc>\n".format,
        "</all>",
    ),
    "mods": (
        '<modsCollection xmlns="http://www.loc.gov/mods/v3">',
        '<mods ID="{}"><titleInfo><title>{}</title></titleInfo></mods>\n'.format,
        "</modsCollection>",
    ),
    "ris": ("", "TY  - BOOK\nID  - {}\nTI  - {}\nER  - \n".format, ""),
    "medline": ("", lambda key, title: f"PMID- {key[1]}\nTI  - {title}\nDP  - 1999\nSTAT- Not mapped\n\n", ""),
    "bibtex": ("", "@book{{{},\n title = {{{}}},\n year = 1999\n}}\n".format, ""),
    "rfc1807": ("", lambda key, title: rfc1807(key, f"TITLE:: {title}"), ""),
    "csv": ("id,title,author\n", "{},{},Doe\n".format, ""),
    "csv without ids": ("author,title\n", "Doe {},{}\n".format, ""),
    "jsonl": ("", lambda key, title: json.dumps({"id": key, "title": title}) + "\n", ""),
    "json": ("[\n", lambda key, title: json.dumps({"id": key, "title": title}) + ",\n", "]\n"),
}


def parts_of(format):
    start, record, end = FORMATS[format]
    parts = [start, *(record(*pair) for pair in TITLES.items()), end]
    return [part.encode() if isinstance(part, str) else part for part in parts]


def would_withdraw(desk, content):
    events = read_files(desk.workspace, "books", [desk.file(content)])
    try:
        return load_events(desk.workspace, "books", events, replace=True, safeguards=Safeguards(dry_run=True)).withdrawn
    except ZakrosError:
        return 0


@pytest.mark.parametrize("format", FORMATS)
def test_no_cut_inside_a_record_withdraws(unindexed, format):
    start, first, second, third, end = parts_of(format)
    unindexed.load(start + first + second + third + end)
    # Only a format with an end mark shows a cut between two records, or in the mark that ends a whole one.
    lengths = range(len(second) + 1) if end else range(1, len(second.rstrip(b"\x1d\n -")))
    assert [length for length in lengths if would_withdraw(unindexed, start + first + second[:length])] == []
    assert would_withdraw(unindexed, start + first + second + end) == 1


def test_the_load_says_why_and_strict_refuses(unindexed):
    start, first, *rest = parts_of("marcxml")
    unindexed.load(b"".join([start, first, *rest]))
    cut = start + first.replace(b"Old", b"New")
    assert "--strict" in unindexed.load(cut, "--replace", "--strict", status=1).err
    assert unindexed.titles() == TITLES
    assert "nothing was withdrawn" in unindexed.load(cut, "--replace").err
    assert unindexed.titles() == TITLES | {"a1": "New maps"}


def test_the_beginning_of_a_record_does_not_replace_the_whole(unindexed):
    unindexed.load("id,title\n1,Salt\n2,Old maps of Crete\n3,Tides\n")
    for _ in range(2):
        assert "only the beginning of record 2" in unindexed.load("id,title\n1,Salt\n2,Old ma", "--replace").err
        assert unindexed.titles() == {"1": "Salt", "2": "Old maps of Crete", "3": "Tides"}


def test_a_whole_table_needs_no_last_line_end(unindexed):
    unindexed.load("id,title\n1,Salt\n2,Tides")
    unindexed.load("id,title\n1,Salt\n3,Cork", "--replace")
    assert unindexed.titles() == {"1": "Salt", "3": "Cork"}


def test_cut_archives_and_folders(unindexed):
    members = {f"{key}.mrc": books(**{key: title}) for key, title in TITLES.items()}
    tar, packed = tarred(members), gzip.compress(books(**TITLES), 0)
    unindexed.load(tar)
    cuts = [tar[:length] for length in (1024, 1100, 1536, 2048)] + [zipped(members)[:-30]]
    cuts += [packed[: packed.index(b"\x1d", 15) + 1], zipped(members | {"c3.mrc": b""})]
    assert [would_withdraw(unindexed, cut) for cut in cuts] == [0] * len(cuts)
    assert would_withdraw(unindexed, zipped({"a1.mrc": members["a1.mrc"], "README": b"Hello"})) == 2


def test_a_followed_file_that_is_cut(unindexed):
    start, first, second, *rest = parts_of("marcxml")
    old = unindexed.file(b"".join([start, first, second, *rest]), "source/old.xml")
    unindexed.run("follow", "books", old.parent)
    cut = start + first.replace(b"Old", b"New") + second
    shutil.rmtree(unindexed.root / "data" / "followed")  # as of a file that is too large to be copied
    for name in ("old.xml", "new.xml"):  # in place, and then under a new name
        old.unlink()
        unindexed.file(cut, f"source/{name}")
        assert "cut short" in unindexed.run("follow", "books", old.parent).err
        assert unindexed.titles() == TITLES | {"a1": "New maps"}
    unindexed.file(cut + b"</collection>", "source/new.xml")
    unindexed.run("follow", "books", old.parent)
    assert sorted(unindexed.titles()) == ["a1", "b2"]
