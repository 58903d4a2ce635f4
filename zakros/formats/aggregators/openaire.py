"""Records as the OpenAIRE Guidelines for Literature Repositories, version 4, want them."""

from collections.abc import Iterator

from zakros.formats.aggregators import datacite
from zakros.formats.aggregators.coar import access_address, access_right, coar_type
from zakros.formats.aggregators.work import RESOLVERS, Work, around, element, issued, texts_of
from zakros.formats.field_writing import schema_location
from zakros.formats.xml.namespaces import DATACITE, DC, OPENAIRE, OPENAIRE_SCHEMA
from zakros.model.metadata.licences import licence_of
from zakros.model.metadata.roles import creators
from zakros.model.presentation import Presentation
from zakros.model.record import Record

_DECLARATIONS = (
    f'xmlns:oaire="{OPENAIRE}" xmlns:datacite="{DATACITE}" xmlns:dc="{DC}" {schema_location(OPENAIRE, OPENAIRE_SCHEMA)}'
)
_BORROWED = "datacite:"
_NO_LITERATURE = {
    "Dataset": "dataset", "Software": "software",
    **dict.fromkeys(("Image", "Sound", "Audiovisual", "PhysicalObject", "Other"), "other research product"),
}  # fmt: skip


def lacks(record: Record) -> list[str]:
    return [name for name, value in (("title", texts_of(record, "title")), ("year", issued(record))) if not value]


def unknown(record: Record, presentation: Presentation) -> list[str]:
    return [] if texts_of(record, "editor") or creators(record) else ["author"]


def write(record: Record, presentation: Presentation) -> str:
    return around("oaire:resource", _elements(Work(record, presentation)), _DECLARATIONS)


def _elements(work: Work) -> Iterator[str]:
    kind, status, files = coar_type(work.record), access_right(work.record), work.files()
    general = _NO_LITERATURE.get(kind.datacite, "literature")
    # It must lead to this repository, which a publisher's DOI does not.
    identifiers = sorted(work.identifiers(), key=lambda one: one[0] == "DOI")
    yield datacite.titles(work, _BORROWED)
    yield datacite.creators(work, _BORROWED)
    yield datacite.contributors(work, _BORROWED)
    yield datacite.funding(work, "oaire:")
    yield datacite.alternate_identifiers(work, identifiers[1:], _BORROWED)
    yield around("datacite:relatedIdentifiers", datacite.host_numbers(work, _BORROWED))
    yield datacite.dates(work, _BORROWED)
    yield from (element("dc:language", code) for code in work.languages())
    yield element("dc:publisher", work.publisher())
    yield element("oaire:resourceType", kind.label, resourceTypeGeneral=general, uri=kind.address)
    yield from (element("dc:description", text) for text in work.all("abstract"))
    yield from (element("dc:format", file.media_type) for file in files)
    for name, text in identifiers[:1]:
        yield element("datacite:identifier", RESOLVERS.get(name, "") + text, identifierType=name.upper())
    yield element("datacite:rights", f"{status} access", rightsURI=access_address(status))
    yield from (element("dc:source", text) for text in work.all("source"))
    yield datacite.subjects(work, _BORROWED)
    if licence := licence_of(work.record):
        start = (work.embargo() or [issued(work.record)])[-1]
        yield element("oaire:licenseCondition", licence.label[0].text, startDate=start, uri=licence.url)
    for file in files:
        part = {"literature": "fulltext", "other research product": "other"}.get(general, general)
        rights = access_address(file.status)
        yield element("oaire:file", file.url, accessRightsURI=rights, mimeType=file.media_type, objectType=part)
    if status == "open" and not files:
        yield element("oaire:file", work.address(), accessRightsURI=access_address(status))
    if journal := work.text("journal"):
        cited = (journal, work.text("volume"), work.text("issue"), *datacite.page_range(work))
        for name, text in zip(("Title", "Volume", "Issue", "StartPage", "EndPage"), cited, strict=True):
            yield element(f"oaire:citation{name}", text)
    yield element("oaire:citationEdition", work.text("edition"))
