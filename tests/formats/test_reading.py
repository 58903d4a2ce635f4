"""Folders, archives, unknown formats and hostile files."""

import bz2
import gzip
import lzma
import random

import pytest

from tests.support.files import image, pdf, tarred, zipped
from tests.support.reading import reading, rfc1807
from tests.support.running import make_library, zakros
from zakros.charsets.encodings import LONGEST_RECORD
from zakros.formats.archives import ArchiveBomb
from zakros.model.errors import ZakrosError

ONE, TWO = rfc1807("L//1").encode(), b"id,title\nb,Oil\n"
MARCXML = '<collection><record><controlfield tag="001">&e;</controlfield></record></collection>'


@pytest.mark.parametrize("pack", [gzip.compress, lzma.compress, bz2.compress, lambda file: zipped({"../../x": file})])
def test_a_packed_file(pack):
    assert reading(pack(ONE)).ids == ["L//1"]


def test_a_folder_with_archives_and_litter(tmp_path):
    inner = tarred({"a": ONE, "b": zipped({"c.gz": gzip.compress(TWO), "__MACOSX/._c": b"\0"})}, "xz")
    files = {
        "all.tar.xz": inner,
        "cover.png": image(),
        ".hidden": ONE,
        "old.csv~": TWO,
        "z.gz": gzip.compress(TWO)[:12],
    }
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    read = reading(tmp_path)
    assert read.ids == ["L//1", "b"]
    assert read.opened.file == f"{tmp_path}/all.tar.xz/a"
    assert read.notices == "skipped cover.png: unknown format: it is an image"
    assert [reject.position for reject in read.rejects] == ["z.gz"]


def test_what_comes_before_the_damage_is_read():
    packed = gzip.compress("".join(rfc1807(f"L//{number}") for number in range(500)).encode())
    read = reading(packed[: len(packed) // 2])
    assert 100 < len(read.ids) < 500
    assert "cut short" in read.rejects[-1].reason


def test_a_zip_whose_directory_points_outside_it():
    packed = zipped({"a": ONE})
    with pytest.raises(ZakrosError, match="cannot be unpacked"):
        reading(packed[:40] + packed[50:])


def nested(depth):
    return gzip.compress(nested(depth - 1)) if depth else ONE


@pytest.mark.parametrize(
    "bomb",
    [
        lambda: gzip.compress(bytes(1 << 20)) * 4000,
        lambda: zipped({"zeros": bytes(40 << 20)}),
        lambda: zipped({f"{number}.gz": gzip.compress(b"\n" * (1 << 20)) for number in range(40)}),
        lambda: nested(9),
    ],
    ids=["4 GB in gzip", "zip", "many small ones", "nested"],
)
def test_an_archive_bomb_is_refused(bomb):
    with pytest.raises(ArchiveBomb, match="archive bomb"):
        reading(bomb())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("format", [None, "marcxml"])
def test_xml_entities_are_refused(tmp_path, encoding, format):
    (tmp_path / "private").write_text("private")
    laughs = "".join(f'<!ENTITY e{n} "{f"&e{n + 1};" * 10}">' for n in range(12)) + '<!ENTITY e "&e0;">'
    for declarations in (laughs, f'<!ENTITY e SYSTEM "{(tmp_path / "private").as_uri()}">'):
        with pytest.raises(ZakrosError, match="entities"):
            reading(f"<!DOCTYPE collection [{declarations}]>{MARCXML}".encode(encoding), format=format)


@pytest.mark.parametrize("start", ["TY  - BOOK\nTI  - ", "id,title\na,b\nc,", MARCXML.partition("&")[0]])
def test_an_endless_record_is_refused(start):
    with pytest.raises(ZakrosError, match="longer than 16 MB"):
        reading(start + "x" * (2 * LONGEST_RECORD))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "the file is empty"),
        (pdf(), "unknown format: it is a PDF"),
        (b"\xd0\xcf\x11\xe0\xa1", "save it as xlsx or CSV"),
        (zipped({"mimetype": "application/vnd.oasis.opendocument.spreadsheet"}), "office document"),
        (zipped({"a.png": image()}), "no file in a known format"),
        ("<!DOCTYPE html><p>Books", "a web page"),
        ("<books><book/></books>", "XML with the root <books>"),
        ("%0 Book\n%T Maps\n", "export RIS instead"),
        ("Notes\nWe met on Monday.\nNothing was decided.\n", "unknown format"),
        ("Dear all,\nthe title, as agreed, stays.\nYours\n", "unknown format"),
        ("# Files\n\n| title | date |\n| --- | --- |\n| a | b |\n", "unknown format"),
        (random.Random(1).randbytes(5000), "unknown format"),
    ],
    ids=range(12),
)
def test_an_unknown_format_is_named_as_such(content, message):
    with pytest.raises(ZakrosError, match=message):
        reading(content)


def test_what_the_command_says(tmp_path):
    library = make_library(tmp_path / "library")
    (tmp_path / "books").write_bytes("Τίτλος;Έτος\r\nΠαλαιοί χάρτες της Κρήτης;1999\r\nα;β;γ\r\n".encode("cp737"))
    done = zakros(library, "load", "books", "books", cwd=tmp_path)
    assert done.stdout.startswith("books: 1 added, 1 rejected")
    assert done.stderr.splitlines()[:3] == [
        "books: read as csv, cp737",
        "books: took the columns Τίτλος as title, Έτος as date",
        "books: line 3: rejected: it has 3 cells and the header 2; a value may lack its quotes",
    ]
    (tmp_path / "cover").write_bytes(image())
    done = zakros(library, "load", "covers", "cover", cwd=tmp_path, status=1)
    assert done.stderr == "zakros: cover: unknown format: it is an image\n"
    assert not (library / "collections" / "covers.toml").exists()


@pytest.mark.parametrize("saved", ["@book{a, own- = {x}}", rfc1807("L//1", "OWN-:: x")], ids=["bibtex", "rfc1807"])
def test_the_prefix_of_own_fields_alone_is_still_a_name(saved):
    assert reading(saved).texts("own-") == ["x"]


def test_an_overlong_marcmaker_record_is_refused_and_not_cut_in_two():
    with pytest.raises(ZakrosError, match="line 1: a record is longer than 16 MB"):
        reading("=LDR  00000nam\n" + f"=500  00$a{'x' * (1 << 20)}\n" * 18)
