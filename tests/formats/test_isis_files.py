import io
import random
import re
import shutil
import tomllib

import pytest

from tests.support.isis import book, export, write_database
from tests.support.needs import ROOT, shared
from zakros.formats.isis import database as isis_master
from zakros.formats.isis import iso_export as isis_export
from zakros.formats.reading import read_path
from zakros.model.errors import ZakrosError
from zakros.model.read_events import Found, Notice, Opened, ReadOptions, Reject

TITLES = ["Tides of the Tagus", "Pássaros do estuário", "Salt # and pans"]
BOOKS = [book(title) for title in TITLES]


def read(path, **options):
    return list(read_path(path, ReadOptions(**options)))


def read_export(raw):
    assert isis_export.recognises(raw)
    return list(isis_export.read(io.BytesIO(raw), "books.iso", ReadOptions()))


def titles(events):
    records = [event.record for event in events if isinstance(event, Found)]
    return {record.id: record.fields["title"][0][0].text for record in records if "title" in record.fields}


def of_kind(kind, events):
    return [event for event in events if isinstance(event, kind)]


@pytest.mark.parametrize("suffix", [".mst", ".iso"])
@pytest.mark.parametrize(
    ("database", "count", "encoding", "words"),
    [
        ("cds-cisis/CDS", 150, "cp850", "géomorphologie dans l'étude"),
        ("cds-wxis/cds", 153, "cp850", "géomorphologie dans l'étude"),
        ("lilacs30/lilacs30", 30, "cp1252", "Avaliação estética"),
        ("abcd-linux-unicode/unicode", 39, "utf-8", "Good morning!"),
    ],
)
def test_real_databases(database, suffix, count, encoding, words):
    events = read(shared(f"data/isis/{database}{suffix}"))
    assert [found.record.id for found in of_kind(Found, events)] == [str(mfn) for mfn in range(1, count + 1)]
    assert not of_kind(Reject, events)
    assert events[0].encoding == encoding
    assert any(words in title for title in titles(events).values())


def test_the_damaged_records_of_a_utf8_database_are_named():
    events = read(shared("data/isis/abcd-linux-unicode/unicode.mst"))
    assert [notice.position for notice in of_kind(Notice, events) if notice.position] == ["MFN 37", "MFN 38"]
    assert of_kind(Found, events)[1].record.fields["tag-4"][0][0].text == "صباح الخير"
    assert events[0].labels["tag-4"][0].text == "AR"


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("shift", [0, 3, 6])
@pytest.mark.parametrize("leader", [18, 20, 22, 24])
def test_every_layout(tmp_path, leader, shift, order):
    records = [None if mfn % 50 == 0 else book(f"Volume {mfn}") for mfn in range(1, 300)]
    master = write_database(tmp_path / "db", records, leader=leader, shift=shift, order=order)
    events = read(master)
    assert titles(events) == {str(mfn): f"Volume {mfn}" for mfn in range(1, 300) if mfn % 50}
    withdrawn = [found.record.id for found in of_kind(Found, events) if found.record.withdrawn]
    assert withdrawn == ["50", "100", "150", "200", "250"]
    master.with_suffix(".xrf").unlink()
    assert titles(read(master)) == titles(events)


def test_locked_records_are_read(tmp_path):
    assert list(titles(read(write_database(tmp_path / "db", BOOKS, locked=True))).values()) == TITLES


def test_without_its_xrf_the_last_version_of_a_record_stands(tmp_path):
    real = shared("data/isis/lilacs30/lilacs30.mst")
    events = read(shutil.copyfile(real, tmp_path / "alone.mst"))
    assert titles(events) == titles(read(real))
    assert "no alone.xrf" in events[-1].message


@pytest.mark.parametrize("named", ["BOOKS.MST", "books.xrf", "Books.Fdt", ""])
def test_any_file_of_the_database_names_it(tmp_path, named):
    write_database(tmp_path / "books", [[*BOOKS[0], (90, "Shelf 4")], None]).rename(tmp_path / "BOOKS.MST")
    (tmp_path / "Books.Fdt").write_bytes(b"W:BOOKS\r\n***\r\n" + b"Shelf mark".ljust(50) + b"90 20 0 0\r\n\x1a")
    events = read(tmp_path / named)
    assert titles(events) == {"1": TITLES[0]}
    assert of_kind(Opened, events)[0].labels["tag-90"][0].text == "Shelf mark"
    assert not of_kind(Notice, events)


@pytest.mark.parametrize(
    ("encoding", "written"),
    [
        ("cp850", ["Educação e saúde no São Francisco", "Política científica en América"]),
        ("cp437", ["L'éducation des élèves à Genève", "Über die Größe der Städte"]),
        ("latin-1", ["Educação e saúde no São Francisco", "Política científica en América"]),
        ("cp737", ["Ιστορία της νεότερης Ελλάδας", "Τα αρχαία θέατρα της Κρήτης"]),
        ("cp1253", ["Ιστορία της νεότερης Ελλάδας", "Τα αρχαία θέατρα της Κρήτης"]),
        ("cp866", ["История русской литературы", "Основы библиотечного дела"]),
        ("cp1251", ["История русской литературы", "Основы библиотечного дела"]),
        ("cp1256", ["تاريخ المكتبات في العالم العربي", "مقدمة في علم المعلومات"]),
    ],
)
def test_code_pages(tmp_path, encoding, written):
    master = write_database(tmp_path / "db", [book(title) for title in written], encoding=encoding)
    assert list(titles(read(master)).values()) == written
    assert list(titles(read(master, encoding=encoding)).values()) == written


@pytest.mark.parametrize(("most", "few"), [("utf-8", "cp1252"), ("cp1252", "utf-8")])
def test_a_database_that_mixes_encodings(tmp_path, most, few):
    title = "Educação e saúde no São Francisco"
    events = read(write_database(tmp_path / "db", [book(title.encode(each)) for each in (most, most, most, few)]))
    assert set(titles(events).values()) == {title}
    assert [notice.position for notice in of_kind(Notice, events) if notice.position] == ["MFN 4"]


@pytest.mark.parametrize("line_end", [b"\r\n", b"\n", b"\r", b""])
@pytest.mark.parametrize("width", [80, 72, 100_000])
@pytest.mark.parametrize("separators", [b"##", b"\x1e\x1d"])
def test_every_form_of_export(separators, width, line_end):
    events = read_export(export(BOOKS, separators=separators, width=width, line_end=line_end) + b"\x1a")
    assert titles(events) == dict(zip("123", TITLES, strict=True))
    assert len(events) == 4


def test_a_field_of_an_export_may_hold_line_ends():
    assert titles(read_export(export([book("Two\r\nlines " + "long " * 30), BOOKS[0]])))["1"].startswith("Two lines")


@pytest.mark.parametrize("blanks", [b"", b"  "])
def test_blanks_trimmed_from_or_added_to_the_lines_of_an_export(blanks):
    written = [f"{'x' * count} is a title with blanks in it" for count in range(1, 12)]
    raw = re.sub(rb" *\r\n", blanks + b"\r\n", export(map(book, written)))
    assert list(titles(read_export(raw)).values()) == written


@pytest.mark.parametrize("saved_as", ["utf-8", "utf-8-sig", "utf-16"])
def test_an_export_that_an_editor_recoded(saved_as):
    raw = export(BOOKS, encoding="cp850").decode("cp850").encode(saved_as)
    assert list(titles(read_export(raw)).values()) == TITLES


@pytest.mark.parametrize("broken", [0, 1])
def test_a_broken_record_of_an_export_costs_neither_its_neighbours_nor_their_numbers(broken):
    parts = [export([fields]) for fields in BOOKS]
    parts[broken] = parts[broken][:82]
    events = read_export(b"".join(parts))
    assert titles(events) == {str(place + 1): title for place, title in enumerate(TITLES) if place != broken}
    assert [reject.raw for reject in of_kind(Reject, events)] == [parts[broken]]


def test_no_other_real_file_is_claimed():
    files = [file for file in shared("data").rglob("*") if file.is_file() and "isis" not in file.parts]
    for file in files:
        with file.open("rb") as stream:
            head = stream.read(1 << 16)
        assert not isis_export.recognises(head) and not isis_master.recognises(head), file
    assert len(files) > 100


def test_a_cut_master_file_gives_what_it_still_holds(tmp_path):
    master = write_database(tmp_path / "db", BOOKS)
    master.write_bytes(master.read_bytes().partition(b"and pans")[0])
    events = read(master)
    assert list(titles(events)) == ["1", "2"]
    assert [reject.reason for reject in of_kind(Reject, events)] == ["the master file ends inside the record"]


@pytest.mark.parametrize("index", [b"", bytes(512), b"\xff" * 512])
def test_a_ruined_xrf_deletes_nothing(tmp_path, index):
    master = write_database(tmp_path / "db", BOOKS)
    master.with_suffix(".xrf").write_bytes(index)
    events = read(master)
    assert of_kind(Reject, events) and not of_kind(Found, events)


@pytest.mark.parametrize("suffix", [".mst", ".xrf", ".iso"])
def test_random_damage_is_reported_and_never_crashes(tmp_path, suffix):
    chance, reported = random.Random(6), 0
    write_database(tmp_path / "db", BOOKS * 2, leader=24)
    (tmp_path / "db.iso").write_bytes(export(BOOKS * 2))
    file = tmp_path / f"db{suffix}"
    sound = file.read_bytes().rstrip(b"\0") + b"\0\0"
    for _ in range(150):
        raw = bytearray(sound[: chance.choice([len(sound), chance.randrange(1, len(sound))])])
        for _ in range(3):
            raw[chance.randrange(len(raw))] = chance.choice(b"\0\xff\x7f#^9")
        file.write_bytes(raw)
        try:
            reported += bool(of_kind(Reject, read(file, encoding="utf-8")))
        except ZakrosError:
            reported += 1
    assert reported > 75


@pytest.mark.parametrize(
    "save",
    [lambda text: text.encode(), lambda text: text.replace("\r", "").replace("\n", "  \n").encode("cp850")],
    ids=["recoded", "padded"],
)
def test_a_real_export_saved_by_an_editor(tmp_path, save):
    clean = shared("data/isis/cds-cisis/CDS.iso")
    (tmp_path / "saved").write_bytes(save(clean.read_bytes().decode("cp850")))
    saved, expected = ([found.record.fields for found in of_kind(Found, read(f))] for f in (tmp_path / "saved", clean))
    assert saved == expected


def test_the_remapping_in_the_docs(tmp_path):
    [example] = re.findall(r"(?s)```toml\n(.*?)```", (ROOT / "docs" / "isis.md").read_text())
    tagged = [(10, "Salt"), (26, "^aLisbon^bTagus Press"), (70, "Doe, J.^rill."), (980, "Private")]
    [found] = of_kind(Found, read(write_database(tmp_path / "books", [tagged]), tags=tomllib.loads(example)["tags"]))
    fields = {name: values[0][0].text for name, values in found.record.fields.items()}
    assert fields.items() >= {("title", "Salt"), ("printer", "Tagus Press"), ("author", "Doe, J.")}
    assert "Private" not in fields.values()
