"""The writers that work from a record's fields. The records here are invented."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from tests.support import schemas
from zakros.formats import fields_xml, plain_text
from zakros.formats.dublin_core import reader as dc_reader
from zakros.formats.dublin_core import writer as dc_writer
from zakros.formats.mods import reader as mods_reader
from zakros.formats.mods import writer as mods_writer
from zakros.model.fields import default_field, standard_fields
from zakros.model.presentation import Presentation
from zakros.model.record import Record
from zakros.model.text import Text, plain
from zakros.model.xml_text import allowed

SITE = Presentation("maps", base_url="https://example.org")
TITLE = (Text("The island <of> Crete", "en"), Text("Η νήσος Κρήτη", "el"))
MAP = Record("UOC//m1", {"title": [TITLE], "date": [plain("1651")], "isbn": [plain("0306406152")]})


def every_field():
    def values(name):
        if default_field(name).kind == "url":
            return [plain(f"https://example.org/{name}?a=1&b=2"), plain("ask at the desk")]
        if not default_field(name).translatable:
            return [plain(f"{name} & 1"), plain("2")]
        return [(Text(f"{name} <1>", "en"), Text(f"{name} α", "el")), plain(f"{name} β", "el")]

    return Record("a & b", {name: values(name) for name in (*standard_fields(), "own{field}")})


def children(xml):
    return [(element.prefix, etree.QName(element).localname, element.text) for element in etree.fromstring(xml)]


def test_simple_dublin_core():
    assert children(dc_writer.write(MAP, SITE)) == [
        ("dc", "title", "The island <of> Crete"),
        ("dc", "title", "Η νήσος Κρήτη"),
        ("dc", "date", "1651"),
        ("dc", "identifier", "https://example.org/record/maps/UOC~2F~2Fm1"),
        ("dc", "identifier", "urn:isbn:0306406152"),
        ("dc", "identifier", "zakros:UOC//m1"),
    ]


def test_the_configuration_chooses_the_element():
    terms = {"findspot": "spatial", "date": "coverage", "title": "no such"}
    configured = Presentation(fields={name: replace(default_field(name), dc=term) for name, term in terms.items()})
    record = Record("", {"findspot": [plain("Zakros")], "date": [plain("1651")], "title": [TITLE]})
    assert children(dc_writer.write(record, configured)) == [("dc", "coverage", "Zakros"), ("dc", "coverage", "1651")]
    assert children(dc_writer.write_qualified(record, configured)) == [
        ("dcterms", "spatial", "Zakros"),
        ("dc", "coverage", "1651"),
    ]


@pytest.mark.parametrize("write", [dc_writer.write, dc_writer.write_qualified])
def test_dublin_core_loads_again(write):
    again = dc_reader.record_from_element(etree.fromstring(write(MAP, Presentation())))
    assert (again.id, again.fields) == (MAP.id, MAP.fields)


@pytest.mark.parametrize(("writer", "reader"), [(mods_writer, mods_reader), (fields_xml, fields_xml)])
def test_every_field_loads_again(writer, reader):
    record = every_field()
    record.fields["title"].append((Text("L'île", "fr", 2), Text("The isle", "en", 4)))
    again = reader.record_from_element(etree.fromstring(writer.write(record, SITE)))
    assert (again.id, again.fields) == (record.id, record.fields)


@pytest.mark.parametrize("write", [dc_writer.write, mods_writer.write])
def test_valid_whatever_the_record_holds(write):
    record = every_field()
    record.fields["url"] += map(plain, ("http://example.org/a b[1]%zz#x", "http://a#b#c", "http://a:b/"))
    record.fields["title"].append(plain("\x1b\ufffe", 'no "language"'))
    schemas.assert_valid(write(record, SITE), schemas.OAI)


@given(st.text(st.characters(exclude_characters="\r")).filter(allowed))
def test_text_stays_text(text):
    record = Record("1", {"title": [plain(text)]})
    for write in (dc_writer.write, dc_writer.write_qualified, mods_writer.write, fields_xml.write):
        assert next(etree.fromstring(write(record, SITE)).itertext()) == allowed(text)


def test_plain_text():
    record = Record("m1", {"title": [TITLE], "notes": [plain("One\nDate: \x1b[2Jtwo")]})
    title = "The island <of> Crete = Η νήσος Κρήτη"
    assert plain_text.write(record, Presentation()) == f"Title: {title}\nNotes: One\n    Date: [2Jtwo\nRecord id: m1\n"
    assert (
        plain_text.write(record, Presentation(language="el"), brief=True) == f"Τίτλος: {title}\nΚωδικός εγγραφής: m1\n"
    )
