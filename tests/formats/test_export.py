"""Export and load again, and what other programs make of an export."""

import csv
import io

import bibtexparser
import pymarc
import pytest
import rispy
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from tests.support import schemas
from tests.support.needs import shared
from tests.support.reading import reading, rfc1807
from tests.support.running import CASES, make_library, zakros
from zakros.formats.exporting import export
from zakros.formats.field_building import tidy
from zakros.formats.registry import EXPORTS
from zakros.formats.tables.csv_writer import write_csv
from zakros.model.presentation import Presentation
from zakros.model.record import Record
from zakros.model.text import Text, plain

MARC = "data/marc21/scripts/lc-30.mrc"


def exported(records, format, **shown):
    if format == "csv":
        return write_csv((record, Presentation(**shown)) for record in records).encode()
    return b"".join(export(records, Presentation(**shown), format))


def again(records, format):
    read = reading(exported(records, format))
    assert (read.opened.format, read.rejects) == (format, [])
    return read


def records_in(path):
    """Those that a load would publish."""
    latest = {}
    for number, record in enumerate(sorted(reading(path).records, key=lambda record: record.revision or "")):
        record.id = record.id or str(number)
        latest[record.id] = record
    return [record for record in latest.values() if not record.withdrawn]


def content(records, without=()):
    return [(one.id, {name: one.fields[name] for name in one.fields.keys() - without}) for one in records]


@pytest.mark.parametrize("format", ["jsonl", "rfc1807", "bibtex"])
@pytest.mark.parametrize(
    "name", ["bibtex/biblatex-examples.bib", "ris/pubmed.ris", "ris/embase.ris", "oai/erasmus-2003.xml"]
)
def test_real_records_come_back_the_same(format, name):
    records = records_in(shared(f"data/{name}"))
    assert again(records, format).content == content(records)


@pytest.mark.parametrize(
    ("format", "changed"),
    [("jsonl", ()), ("rfc1807", ()), ("bibtex", ("type",)), ("mods", ("other_access",)), ("csv", ("entry", "date"))],
)
def test_translations_and_own_fields_come_back(format, changed):
    records = records_in(CASES / "library")
    assert content(again(records, format).records, changed) == content(records, changed)


def test_ris_comes_back_as_ris():
    records = [record for record in records_in(shared("data/ris")) if record.format == "ris"]
    assert again(records, "ris").content == content(records)


@pytest.mark.parametrize("format", ["marc", "marcxml", "jsonl"])
def test_marc_comes_back_byte_for_byte(format):
    assert (
        b"".join(record.marc for record in again(records_in(shared(MARC)), format).records) == shared(MARC).read_bytes()
    )


@pytest.mark.parametrize("format", [name for name in EXPORTS if name != "csl"])  # a citation has one language
def test_every_format_keeps_ids_and_titles(format):
    def titles(record):
        return {text.text for name in ("title", "alt-title") for value in record.fields.get(name, ()) for text in value}

    records = records_in(CASES / "library")
    assert [(one.id, titles(one)) for one in again(records, format).records] == [
        (one.id, titles(one)) for one in records
    ]


def test_an_edit_to_exported_marc_fields_is_not_lost():
    line = exported(records_in(shared(MARC))[:1], "jsonl").decode().replace("Fikr-i", "Edited", 1)
    assert reading(line).texts("title") == ["Edited Ayāz"]


PIECES = [*"aCλ5 #\\{}%$&\"',;=@-~_", " and ", "\n\n", "END:: ", "ER  - ", "@book{", "long " * 15]
TEXTS = st.lists(st.sampled_from(PIECES), max_size=8).map(lambda pieces: tidy("".join(pieces))).filter(bool)
VALUES = TEXTS.map(plain) | st.tuples(TEXTS, TEXTS).map(lambda pair: (Text(pair[0], "en"), Text(pair[1], "el")))


@pytest.mark.parametrize("format", ["jsonl", "rfc1807", "bibtex", "csv"])
@settings(max_examples=40)
@given(
    fields=st.dictionaries(
        st.sampled_from(["title", "author", "keyword", "notes", "shelf", "end"]),
        st.lists(VALUES, min_size=1, max_size=3),
        min_size=1,
    )
)
def test_awkward_text_stays_text(format, fields):
    def words(records):  # a paragraph that starts like a tag joins the one before
        return repr([sorted(record.fields.items()) for record in records]).replace("\\n\\n", " ")

    if format == "bibtex":  # it leaves out a name's dates, and a repeated keyword
        assume("5" not in repr(fields.get("author")))
        assume(len({value[0].text for value in fields.get("keyword", ())}) == len(fields.get("keyword", ())))
    records = [Record("A//1, {b}", fields), Record("next", {"title": [plain("Next")]})]
    read = again(records, format)
    assert (read.ids, words(read.records)) == (["A//1, {b}", "next"], words(records))


def test_other_programs_read_the_exports():
    records = records_in(CASES / "library") + records_in(shared(MARC))
    entries = bibtexparser.parse_string(exported(records, "bibtex").decode())
    assert (len(entries.entries), entries.failed_blocks) == (len(records), [])
    references = rispy.loads(exported(records, "ris", language="el").decode())
    assert [one["id"] for one in references] == [record.id for record in records]
    assert (references[0]["title"], references[0]["translated_title"]) == ("Η νήσος Κρήτη", "The island of Crete")
    assert [one["001"].data.strip() for one in pymarc.MARCReader(exported(records, "marc"))] == [
        one.id for one in records
    ]
    schemas.assert_valid(exported(records, "marcxml"), schemas.MARCXML)
    schemas.assert_valid(exported(records, "mods"), schemas.OAI)


@pytest.mark.parametrize("title", ["=1+1", "+1", "-1", "@SUM(A1)", "'=1"])
def test_a_spreadsheet_runs_nothing(title):
    records = [Record(title, {"title": [plain(title)], "notes": [plain("a;=1")]})]
    saved = exported(records, "csv").decode("utf-8-sig")
    assert list(csv.reader(io.StringIO(saved)))[1][:5] == [f"'{title}", f"'{title}", "", "", "a;=1"]
    assert again(records, "csv").content == content(records)


def test_the_command_leaves_out_hidden_fields_and_withdrawn_records(tmp_path):
    withdrawal = rfc1807("L//2", "REVISION:: May 2, 2020", "WITHDRAW:: Gone")
    (tmp_path / "file").write_text(rfc1807("L//1", "TITLE:: Χάρτες", "DONOR:: Secret") + rfc1807("L//2") + withdrawal)
    library = make_library(tmp_path / "library", maps=tmp_path / "file")
    settings = library / "collections" / "maps.toml"
    settings.write_text(settings.read_text().replace("[fields.donor]", "[fields.donor]\nhidden = true"))
    done = zakros(library, "export", "MAPS", "--format", "rfc1807")
    assert (done.stdout, done.stderr) == (
        rfc1807("L//1", "TITLE:: Χάρτες") + "\n",
        "hidden fields are left out: donor\n",
    )
    assert "no collection named" in zakros(library, "export", "other", "--format", "ris", status=1).stderr


@pytest.mark.parametrize(("kind", "code"), [("Film", "VIDEO"), ("Microfilm", "GEN"), ("Ultrasound scan", "GEN")])
def test_the_end_of_a_word_names_no_kind_of_work(kind, code):
    assert exported([Record("a", {"type": [plain(kind)]})], "ris").startswith(f"TY  - {code}\r".encode())
