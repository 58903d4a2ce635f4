"""Reading Dublin Core, DataCite and MODS. The records here are invented."""

from xml.sax.saxutils import escape

import pytest

from tests.support.needs import shared
from tests.support.oai import dc_record, envelope
from zakros.formats.reading import read_path
from zakros.model.errors import ZakrosError
from zakros.model.read_events import Found, Opened, ReadOptions, Reject

NAMESPACES = (
    'xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns:dcterms="http://purl.org/dc/terms/" '
    'xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'
)
TITLE = "<dc:title>Κρήτη &amp; Κύπρος</dc:title>"
SRU = "<searchRetrieveResponse><records><record><recordData>{}</recordData></record></records></searchRetrieveResponse>"
DATACITE = """<resource xmlns="http://datacite.org/schema/kernel-{}">
  <identifier identifierType="DOI">10.5072/olive</identifier>
  <creators>
    <creator><creatorName xml:lang="en">Vale, Anna</creatorName><affiliation>Olive Institute</affiliation></creator>
    <creator><creatorName xml:lang="el">Πετράκη, Ελένη</creatorName></creator>
    <creator><creatorName nameType="Organizational">Grove Trust</creatorName></creator>
  </creators>
  <titles>
    <title xml:lang="en-GB">Olive yields</title><title xml:lang="en-GB" titleType="Subtitle">a survey</title>
    <title xml:lang="el" titleType="TranslatedTitle">Σοδειές</title><title titleType="AlternativeTitle">OY</title>
  </titles>
  <dates><date dateType="Updated">2021-01-26</date></dates><publicationYear>2014</publicationYear>
  <resourceType resourceTypeGeneral="Dataset"/>
  <descriptions><description descriptionType="Abstract">One.<br/>Two.</description></descriptions>
  <relatedItems><relatedItem relationType="IsPublishedIn">
    <creators><creator><creatorName>Other</creatorName></creator></creators><titles><title>Groves</title></titles>
    <firstPage>3</firstPage><lastPage>9</lastPage>
  </relatedItem></relatedItems>
</resource>"""


@pytest.fixture
def events(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "file").write_text(text, encoding)
        return list(read_path(tmp_path / "file", ReadOptions()))

    return read


def records(events):
    return [event.record for event in events if isinstance(event, Found)]


def shown(record):
    """Each value as `text@lang = text@lang`."""
    return {
        name: [" = ".join(text.text + (f"@{text.lang}" if text.lang else "") for text in value) for value in values]
        for name, values in record.fields.items()
    }


@pytest.mark.parametrize(
    ("name", "published", "deleted", "first_id"),
    [
        ("caltech", 100, 0, "oai:caltechcstr.library.caltech.edu:4"),
        ("erasmus-2003", 16, 0, "hdl:1765/308"),
        ("erasmus-2004", 79, 2, "hdl:1765/9"),
    ],
)
def test_saved_oai_responses(name, published, deleted, first_id):
    opened, *found = read_path(shared(f"data/oai/{name}.xml"), ReadOptions())
    assert opened.format == "dc"
    assert sum(event.record.withdrawn for event in found) == deleted
    assert sum("title" in event.record.fields for event in found) == published
    assert found[0].record.id == first_id
    assert first_id.encode() in found[0].record.original


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize(
    "document",
    [
        f"<metadata {NAMESPACES}>{TITLE}</metadata>",
        f"<export {NAMESPACES}><made>today</made><books><book>{TITLE}</book></books></export>",
        f"<rss {NAMESPACES}><channel><dc:title>Feed</dc:title><item>{TITLE}</item></channel></rss>",
        f"<item {NAMESPACES}>{TITLE}<cover><dc:title>Front</dc:title></cover></item>",
        SRU.format(f"<dc {NAMESPACES}>{TITLE}</dc>"),
        SRU.format(escape(f"<dc {NAMESPACES}>{TITLE}</dc>")),
        SRU.format("<dc><title>Κρήτη &amp; Κύπρος</title></dc>"),
        '<dublin_core><dcvalue element="title" qualifier="none">Κρήτη &amp;\n   Κύπρος</dcvalue></dublin_core>',
        envelope(f"<GetRecord>{dc_record('a', 'Κρήτη & Κύπρος')}</GetRecord>"),
    ],
)
def test_any_wrapper(events, document, encoding):
    assert [shown(record) for record in records(events(document, encoding))] == [{"title": ["Κρήτη & Κύπρος"]}]


def test_rdf_with_nested_descriptions(events):
    subject = "<dc:subject><rdf:Description><rdf:value>Maps</rdf:value></rdf:Description></dc:subject>"
    work = f'<rdf:Description rdf:about="urn:a">{subject}<dc:rights rdf:resource="urn:free"/></rdf:Description>'
    (record,) = records(events(f"<rdf:RDF {NAMESPACES}>{work}</rdf:RDF>"))
    assert (record.id, shown(record)) == ("urn:a", {"subject": ["Maps"], "copyright": ["urn:free"]})


def test_a_wrapper_that_first_appears_late_in_the_file(events):
    books = f"<book>{TITLE}</book>" * 2000
    assert len(records(events(f"<all {NAMESPACES}>{books}<map>{TITLE}</map></all>"))) == 2001


def test_qualified_terms_and_identifiers(events):
    (record,) = records(
        events(f"""<qualifieddc {NAMESPACES}>
        <dcterms:alternative>Other</dcterms:alternative><dcterms:spatial>Crete</dcterms:spatial>
        <dc:description>A note</dc:description><dcterms:abstract>A summary</dcterms:abstract>
        <dcterms:modified>2020</dcterms:modified><dcterms:issued xml:lang="en">1999</dcterms:issued>
        <dc:subject xsi:type="dcterms:DDC">912</dc:subject><dc:identifier>URN:ISBN:0306406152</dc:identifier>
        <dc:identifier>https://doi.org/10.5072/a</dc:identifier><dc:identifier>https://example.org/a</dc:identifier>
        </qualifieddc>""")
    )
    assert shown(record) == {
        "alt-title": ["Other"], "geographic": ["Crete"], "notes": ["A note"], "abstract": ["A summary"],
        "date": ["1999"], "dewey": ["912"], "isbn": ["0306406152"], "doi": ["10.5072/a"],
        "url": ["https://example.org/a"],
    }  # fmt: skip


@pytest.mark.parametrize(
    ("element", "written", "values"),
    [
        ("title", "A@en_US α@gre", ["A@en = α@el"]),
        ("title", "A α@el", ["A = α@el"]),
        ("subject", "A α@el", ["A", "α@el"]),
        ("subject", "A@en B@en α@el β@el", ["A@en = α@el", "B@en = β@el"]),
        ("subject", "A@en α@el C B@en β@el γ@el", ["A@en = α@el", "C", "B@en = β@el", "γ@el"]),
        ("subject", "A@en B@en α@el", ["A@en", "B@en", "α@el"]),
        ("subject", "A@en A@en α@el α@el", ["A@en = α@el"]),
    ],
)
def test_siblings_are_translations_where_that_is_evident(events, element, written, values):
    parts = (word.partition("@") for word in written.split())
    body = "".join(f'<dc:{element} xml:lang="{lang}">{text}</dc:{element}>' for text, _, lang in parts)
    assert shown(records(events(f"<dc {NAMESPACES}>{body}</dc>"))[0]) == {element: values}


def test_a_broken_record_costs_only_itself(events):
    listed = "\n".join([dc_record("a", "A"), dc_record("b", "<i>B"), dc_record("c", ""), dc_record("d", "D")])
    read = events(envelope(f"<ListRecords>{listed}</ListRecords>"))
    assert [record.id for record in records(read)] == ["a", "d"]
    assert [event.position for event in read if isinstance(event, Reject)] == ["line 2", "line 3"]


def test_a_response_with_only_deletions(events):
    (record,) = records(events(envelope(f"<ListRecords>{dc_record('a', None)}</ListRecords>")))
    assert (record.id, record.withdrawn) == ("a", True)


def test_entities_are_refused(events):
    with pytest.raises(ZakrosError, match="entities"):
        events(f'<!DOCTYPE dc [<!ENTITY e "x">]><dc {NAMESPACES}><dc:title>&e;</dc:title></dc>')


@pytest.mark.parametrize("kernel", [3, 4])
def test_datacite(events, kernel):
    read = events(DATACITE.format(kernel))
    (record,) = records(read)
    assert (read[0].format, record.id) == ("datacite", "10.5072/olive")
    assert shown(record) == {
        "title": ["Olive yields: a survey@en = Σοδειές@el"], "alt-title": ["OY"], "date": ["2014"],
        "doi": ["10.5072/olive"], "author": ["Vale, Anna@en", "Πετράκη, Ελένη@el"], "corp-author": ["Grove Trust"],
        "affiliation": ["Olive Institute"], "type": ["Dataset"], "abstract": ["One.\n\nTwo."], "journal": ["Groves"],
        "pages": ["3-9"],
    }  # fmt: skip


def test_datacite_in_an_oai_response(events):
    payload = f"<oai_datacite><schemaVersion>4</schemaVersion><payload>{DATACITE.format(4)}</payload></oai_datacite>"
    listed = f"<record><header><identifier>oai:a:1</identifier></header><metadata>{payload}</metadata></record>"
    read = events(envelope(f"<ListRecords>{dc_record('oai:a:0', None)}{listed}</ListRecords>"))
    assert [event.format for event in read if isinstance(event, Opened)] == ["datacite"]
    assert [(record.id, record.withdrawn) for record in records(read)] == [("oai:a:0", True), ("oai:a:1", False)]


def test_mods_of_another_system(events):
    (record,) = records(
        events("""<m:mods xmlns:m="http://www.loc.gov/mods/v3" xmlns="http://www.loc.gov/mods/v3">
        <titleInfo><nonSort>The</nonSort><title>olive</title><subTitle>a history</subTitle></titleInfo>
        <name><namePart type="given">Anna</namePart><namePart type="family">Vale</namePart></name>
        <name><namePart>Stone, Mary</namePart><role><roleTerm type="code">edt</roleTerm></role></name>
        <originInfo><place><placeTerm type="code">gr</placeTerm></place><dateCreated>1999</dateCreated></originInfo>
        <subject><topic>Olive</topic><geographic>Crete</geographic></subject><note type="thesis">PhD</note>
        <relatedItem type="host"><titleInfo><title>Groves</title></titleInfo>
          <part><extent><start>3</start><end>9</end></extent></part></relatedItem>
        </m:mods>""")
    )
    assert record.fields["title"][0][0].nonfiling == 4
    assert shown(record) == {
        "title": ["The olive: a history"], "author": ["Vale, Anna"], "editor": ["Stone, Mary"], "date": ["1999"],
        "subject": ["Olive -- Crete"], "notes": ["PhD"], "journal": ["Groves"], "pages": ["3-9"],
    }  # fmt: skip
