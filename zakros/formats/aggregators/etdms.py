"""Theses as ETD-MS 1.0, the metadata standard of the Networked Digital Library of Theses and Dissertations."""

from collections.abc import Iterator

from zakros.formats.aggregators.coar import access_address, access_right, coar_type
from zakros.formats.aggregators.work import (
    CLASS_SCHEMES,
    RESOLVERS,
    SUBJECT_FIELDS,
    Work,
    around,
    element,
    issued,
    texts_of,
)
from zakros.formats.field_writing import schema_location
from zakros.formats.xml.namespaces import ETDMS, ETDMS_SCHEMA
from zakros.model.metadata.access import opens_on
from zakros.model.metadata.licences import licence_of
from zakros.model.metadata.roles import role_label
from zakros.model.presentation import Presentation
from zakros.model.record import Record

_DISCIPLINE = ("discipline", "department")
_LEVELS = {"bachelor thesis": "bachelors", "master thesis": "masters", "doctoral thesis": "doctoral"}


def lacks(record: Record) -> list[str]:
    """The schema needs all of these, and the standard has no value for an unknown one."""
    needed = {
        "title": texts_of(record, "title"),
        "author": Work(record, Presentation()).creators,
        "subject": texts_of(record, *SUBJECT_FIELDS, *CLASS_SCHEMES, *_DISCIPLINE),
        "year": issued(record),
    }
    return [name for name, value in needed.items() if not value]


def write(record: Record, presentation: Presentation) -> str:
    declarations = f'xmlns="{ETDMS}" {schema_location(ETDMS, ETDMS_SCHEMA)}'
    return around("thesis", _elements(Work(record, presentation)), declarations)


def _elements(work: Work) -> Iterator[str]:
    kind, files = coar_type(work.record), [file for file in work.files() if file.status == "open"]
    yield from (element("title", text) for text in work.titles("title"))
    yield from (element("alternativeTitle", text) for text in work.titles("alt-title", "uniform-title"))
    yield from (element("creator", work.name_of(name), resource=name.orcid) for name in work.creators)
    yield from _subjects(work)
    yield from (element("description", text) for text in work.all("abstract"))
    yield from (element("description", text, role="note") for text in work.all("thesis", "notes"))
    yield element("publisher", work.publisher())
    for name in work.contributors():
        role = "advisor" if name.field == "supervisor" else name.roles and role_label(name.roles[0])[0].text.lower()
        yield element("contributor", work.name_of(name), role=role or None, resource=name.orcid)
    yield element("date", issued(work.record))
    yield from (element("type", text) for text in ("Electronic Thesis or Dissertation", kind.address))
    yield from (element("format", file.media_type) for file in files)
    addresses = (work.page or work.record.id, *(file.url for file in files), work.address())
    yield from (element("identifier", address) for address in addresses)
    yield from (element("identifier", RESOLVERS.get(name, "") + text) for name, text in work.identifiers())
    yield from (element("language", code) for code in work.languages())
    yield from (element("coverage", text) for text in work.all("coverage", "period"))
    yield from (element("rights", text) for text in _rights(work))
    degree = (
        *(element("name", text) for text in work.all("degree")),
        element("level", _LEVELS.get(kind.label) or work.text("degree-level")),
        *(element("discipline", text) for text in work.all(*_DISCIPLINE)),
        element("grantor", work.institution()),
    )
    yield around("degree", degree)


def _subjects(work: Work) -> list[str]:
    """For a thesis that has none, its discipline."""
    classes = [element("subject", text, scheme=name) for key, name in CLASS_SCHEMES.items() for text in work.all(key)]
    stated = [element("subject", text) for text in work.all(*SUBJECT_FIELDS)] + classes
    return stated or [element("subject", text) for text in work.all(*_DISCIPLINE)]


def _rights(work: Work) -> Iterator[str]:
    yield access_address(access_right(work.record))
    if day := opens_on(work.record):
        yield f"Under embargo until {day}"
    if licence := licence_of(work.record):
        yield licence.url or licence.label[0].text
    yield from work.texts("copyright")
