"""Aleph, PICA, EndNote, ONIX, EAD, and the tables of KBART, LibraryThing and Calibre."""

import pytest

from tests.support import format_samples as samples
from tests.support.needs import shared
from tests.support.reading import reading
from tests.support.running import make_library, zakros
from zakros.formats.xml.parsing import parse
from zakros.formats.xml_records import record_in_reply
from zakros.model.errors import ZakrosError
from zakros.model.metadata.resource_types import types_of
from zakros.model.read_events import Notice
from zakros.model.record import Link
from zakros.store.store import Store


def described(text, index=0):
    fields = reading(text).records[index].fields
    return {name: " | ".join(value[0].text for value in values) for name, values in fields.items()}


@pytest.mark.parametrize(
    ("name", "format", "count"),
    [
        ("alephseq-1.txt", "aleph", 9),
        ("alephseq-ghent.txt", "aleph", 1),
        ("pica-plus-sample.txt", "pica", 373),
        ("pica-sru.xml", "pica-xml", 3),
        ("endnote-jabref.xml", "endnote", 3),
        ("endnote-respiratory.xml.xz", "endnote", 1988),
        ("onix3-full_sample.xml", "onix", 1),
        ("onix3-9782752906700.xml", "onix", 4),
        ("ead-nlm.xml", "ead", 39),
        ("kbart-annualreviews.tsv", "tsv", 71),
    ],
)
def test_real_files_are_told_and_read_whole(name, format, count):
    read = reading(shared(f"data/formats/{name}"))
    assert (read.opened.format, len(set(read.ids)), read.rejects) == (format, count, [])
    assert all("title" in record.fields for record in read.records)
    assert not any(event.cut for event in read.events if isinstance(event, Notice))


def test_aleph():
    read = reading(samples.ALEPH)
    assert (read.ids, read.notices) == (["000000007", "b8"], "")
    assert read.records[0].marc[5:10] == b"nam a"
    fields = described(samples.ALEPH)
    assert (fields["title"], fields["abstract"]) == ("Old maps of Crete : for US$5", "Charts of the island.")
    assert (fields["date"], fields["language"], fields["subject"]) == ("1999", "eng", "Maps -- Krētē")


@pytest.mark.parametrize("form", samples.PICA_FORMS)
def test_pica_in_each_form(form):
    text = samples.PICA_FORMS[form]
    assert reading(text).ids == ["123456789", "987654321"]
    assert described(text) == {
        "isbn": "978-0-306-40615-7", "language": "ger", "date": "1999", "type": "Book",
        "related-url": "http://example.org/toc.pdf Inhaltsverzeichnis", "title": "Die Karten Kretas: für 5 $",
        "responsibility": "Eleni Petraki", "author": "Petraki, Eleni", "translator": "Xu, Anna, 1950-",
        "contributor": "Kartenverein. Sektion Süd", "place": "Berlin", "publisher": "Inselverlag",
        "series": "Inseln ; 3", "subject": "Kreta", "call-number": "K 12",
    }  # fmt: skip
    assert reading(text).records[0].fields["title"][0][0].nonfiling == 4
    assert described(text, 1) == {
        "title": "Oliven", "volume": "4", "issue": "2", "pages": "10-19", "journal": "Landbau", "type": "Article",
    }  # fmt: skip


def test_a_pica_download_in_windows_code_page():
    text = samples.PICA_FORMS["download"]
    assert reading(text.encode("cp1252")).content == reading(text).content


def test_a_server_may_answer_in_pica_xml():
    assert record_in_reply(parse(samples.PICA_FORMS["xml"])).id == "123456789"


def test_endnote():
    assert reading(samples.ENDNOTE).ids == ["4", "5"]
    assert described(samples.ENDNOTE) == {
        "type": "Book", "title": "Old maps of Crete", "author": "Petraki, Eleni", "corp-author": "Map Society",
        "translator": "Müller, Anna", "series": "Islands", "date": "1999-03-05", "isbn": "0306406152",
        "issn": "0012-9658 (Print)", "doi": "10.1000/m1", "url": "http://example.org/m1",
    }  # fmt: skip
    assert described(samples.ENDNOTE, 1) == {
        "type": "Journal article", "title": "Olives", "journal": "Farming", "pages": "10-19", "issue": "2",
    }  # fmt: skip


@pytest.mark.parametrize("text", [samples.ONIX, samples.ONIX_SHORT], ids=["reference names", "short tags"])
def test_onix(text):
    (record,) = reading(text).records
    assert (record.id, record.fields["title"][0][0].nonfiling) == ("org.example.1", 4)
    assert described(text) == {
        "title": "The Maps of Crete: A Guide", "series": "Islands ; 3", "author": "Petraki, Eleni | John Smith",
        "translator": "Müller, Anna", "corp-author": "Map Society", "language": "eng", "extent": "245 pages",
        "type": "Book", "keyword": "maps | islands", "dewey": "912", "isbn": "9780306406157",
        "publisher": "Island Press", "place": "Chania", "date": "1999-03-05", "abstract": "Charts & more.\n\nNew.",
    }  # fmt: skip


def onix_notice(code, rest=""):
    product = f"<RecordReference>org.example.1</RecordReference><NotificationType>{code}</NotificationType>{rest}"
    return f"<ONIXMessage><Product>{product}</Product></ONIXMessage>"


def test_an_onix_block_update_does_not_replace_the_book():
    read = reading(onix_notice("04", "<ProductSupply/>"))
    assert not read.records and "is a block update" in read.rejects[0].reason


def test_a_damaged_xml_declaration_is_no_crash():
    assert reading(samples.ONIX.replace("<?xml", "<\0?xml"), format="onix").rejects


def test_older_onix_is_named():
    with pytest.raises(ZakrosError, match=r"ONIX 2\.1"):
        reading(onix_notice("03", "<Title><TitleText>Olives</TitleText></Title>"))


def test_ead_components_are_parts():
    read = reading(samples.EAD)
    assert {record.id: [(link.relation, link.id) for link in record.links] for record in read.records} == {
        "petraki": [("child", "petraki-s1"), ("child", "petraki-2")],
        "petraki-s1": [("parent", "petraki"), ("child", "petraki-s1.1")],
        "petraki-s1.1": [("parent", "petraki-s1")],
        "petraki-2": [("parent", "petraki")],
    }
    assert described(samples.EAD) == {
        "title": "Petraki papers", "date": "1950-1999", "type": "Archival collection", "call-number": "MS 12",
        "author": "Petraki, Eleni", "language": "gre", "abstract": "Letters.\n\nMaps.", "geographic": "Krētē",
    }  # fmt: skip
    assert described(samples.EAD, 2) == {
        "title": "1951", "date": "1951", "type": "Archival file", "location": "Box 1",
        "url": "http://example.org/1 Scans", "source": "Petraki papers > Letters",
    }  # fmt: skip
    assert {code for record in read.records for code in types_of(record)} == {"manuscript"}


def test_what_ead_marks_as_internal_is_nowhere():
    read = reading(samples.EAD)
    assert "internal" in read.notices
    assert not any(word in repr(read.records) for word in ("Mould", "Medical"))
    assert not reading(samples.EAD.replace("<archdesc", '<archdesc audience="internal"')).records


def test_ead3():
    assert reading(samples.EAD3).ids == ["society", "society-1", "society-1.1"]
    assert described(samples.EAD3) == {
        "title": "Minutes", "date": "1901-1950", "type": "Archival fonds", "corp-author": "Map Society",
    }  # fmt: skip


def test_loads_link_parts_and_withdraw_deleted_records(tmp_path):
    library = make_library(tmp_path)
    loads = {"first": (samples.EAD, samples.ALEPH, samples.ONIX), "second": (samples.ALEPH_DELETED, onix_notice("05"))}
    for folder, texts in loads.items():
        (tmp_path / folder).mkdir()
        for number, text in enumerate(texts):
            (tmp_path / folder / str(number)).write_text(text)
        zakros(library, "load", "papers", str(tmp_path / folder))
    store = Store(library)
    assert store.get("papers", "petraki-2").links == (Link("parent", "papers", "petraki"),)
    assert [record.id for record in store.records("papers") if not record.id.startswith("petraki")] == ["b8"]


def test_kbart():
    assert reading(samples.KBART).ids == ["farm-1990", "m1"]
    assert described(samples.KBART) == {
        "title": "Farming", "issn": "0012-9658", "date": "1990-", "type": "Serial", "publisher": "Island Press",
        "coverage": "vol. 1, 1990-01-01 –", "url": "http://example.org/f",
    }  # fmt: skip
    assert described(samples.KBART, 1) == {
        "title": "Old maps of Krētē", "isbn": "9780306406157", "date": "1999", "type": "Book", "author": "Petraki",
        "publisher": "Island Press", "url": "http://example.org/m",
    }  # fmt: skip


@pytest.mark.parametrize("date", ["1 Jan 1990", "01/01/1990", "32874"])
def test_kbart_as_a_spreadsheet_saves_it(date):
    assert reading(samples.KBART.replace("1990-01-01", date)).content == reading(samples.KBART).content


def test_librarything_without_its_private_columns():
    assert "left out as private: Private Comment, Lending Patron" in reading(samples.LIBRARYTHING).notices
    assert described(samples.LIBRARYTHING) == {
        "title": "Old maps of Crete", "author": "Petraki, Eleni | Smith, John", "translator": "Müller, Anna",
        "publisher": "Island Press", "edition": "2nd", "publication": "Island Press (1999), Edition: 2nd, Paperback",
        "date": "1999", "isbn": "0306406152", "keyword": "maps | islands", "call-number": "K 12", "type": "Book",
    }  # fmt: skip


def test_calibre():
    assert described(samples.CALIBRE) == {
        "title": "Old maps of Crete", "author": "Eleni Petraki | Anna Müller", "date": "1999-03-05", "type": "Book",
        "series": "Islands ; 3", "abstract": "Charts.", "keyword": "maps | islands", "language": "eng",
        "format": "EPUB | PDF", "isbn": "9780306406157", "doi": "10.1000/m1",
    }  # fmt: skip
    assert described(samples.CALIBRE, 1) == {"title": "Olives", "type": "Book"}


def test_the_shelf_mark_in_mods():
    copy = "<holdingSimple><copyInformation><shelfLocator>K 13</shelfLocator></copyInformation></holdingSimple>"
    location = f"<location><physicalLocation>Main</physicalLocation><shelfLocator>K 12</shelfLocator>{copy}</location>"
    fields = described(f"<mods><titleInfo><title>Olives</title></titleInfo>{location}</mods>")
    assert (fields["call-number"], fields["library"]) == ("K 12 | K 13", "Main")


@pytest.mark.parametrize(
    "text",
    [samples.ALEPH, *samples.PICA_FORMS.values(), samples.ENDNOTE, samples.ONIX, samples.EAD],
    ids=["aleph", *samples.PICA_FORMS, "endnote", "onix", "ead"],
)
def test_a_file_that_is_cut_short_says_so(text):
    read = reading(text.rstrip()[:-4])
    assert read.rejects or any(event.cut for event in read.events if isinstance(event, Notice))
