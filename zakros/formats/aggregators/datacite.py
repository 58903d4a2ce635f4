"""Records as DataCite 4, and the parts of it that OpenAIRE borrows. There their tags have a `prefix`."""

import re
from collections.abc import Iterator

from zakros.formats.aggregators.coar import access_address, access_right, coar_type
from zakros.formats.aggregators.work import CLASS_SCHEMES, SUBJECT_FIELDS, Work, around, element, issued, texts_of
from zakros.formats.field_writing import schema_location
from zakros.formats.xml.namespaces import DATACITE, DATACITE_SCHEMA
from zakros.model.metadata.licences import licence_of
from zakros.model.metadata.roles import Name
from zakros.model.presentation import Presentation
from zakros.model.record import Record
from zakros.model.text import Text

# DataCite's standard values for what is unknown.
UNAVAILABLE, UNASSIGNED = "(:unav)", "(:unas)"
_URI = re.compile(r"https?://[\w.-]+(?:/[\w.~/?=&+-]*)?")
_CONTRIBUTOR_TYPES = {"editor": "Editor", "supervisor": "Supervisor"}
_DESCRIPTIONS = {
    "abstract": "Abstract",
    "contents": "TableOfContents",
    "series": "SeriesInformation",
    "thesis": "Other",
}


def lacks(record: Record) -> list[str]:
    """The year must be four digits, so no value can stand in for it."""
    return [] if issued(record) else ["year"]


def unknown(record: Record, presentation: Presentation) -> list[str]:
    work = Work(record, presentation)
    known = {"title": texts_of(record, "title"), "author": work.creators, "publisher": work.publisher()}
    return [name for name, value in known.items() if not value]


def write(record: Record, presentation: Presentation) -> str:
    work, kind = Work(record, presentation), coar_type(record)
    (identifier_type, identifier), *others = work.identifiers() or [("Local", record.id)]
    parts = (
        element("identifier", identifier, identifierType=identifier_type),
        creators(work),
        titles(work),
        element("publisher", work.publisher()) or element("publisher", UNAVAILABLE),
        element("publicationYear", issued(record)[:4]),
        element("resourceType", kind.label, resourceTypeGeneral=kind.datacite),
        subjects(work),
        contributors(work),
        dates(work),
        element("language", "".join(work.languages()[:1])),
        alternate_identifiers(work, others),
        around("relatedIdentifiers", _related(work)),
        around("sizes", (element("size", text) for text in work.texts("extent"))),
        around("formats", (element("format", file.media_type) for file in work.files())),
        around("rightsList", _rights(work)),
        around("descriptions", _descriptions(work)),
        funding(work),
        _published_in(work),
    )
    return around("resource", parts, f'xmlns="{DATACITE}" {schema_location(DATACITE, DATACITE_SCHEMA)}')


def titles(work: Work, prefix: str = "") -> str:
    tag, (main, *translated) = f"{prefix}title", work.titles("title") or [Text(UNASSIGNED)]
    others = {"TranslatedTitle": [one for one in translated if one.lang and one.lang != main.lang]}
    others["AlternativeTitle"] = [one for one in translated if one not in others["TranslatedTitle"]]
    others["AlternativeTitle"] += work.titles("alt-title", "uniform-title")
    typed = (element(tag, text, titleType=kind) for kind, texts in others.items() for text in texts)
    return around(f"{tag}s", (element(tag, main), *typed))


def creators(work: Work, prefix: str = "") -> str:
    tag = f"{prefix}creator"
    names = [_name(work, name, prefix, "creator") for name in work.creators] or [element(f"{tag}Name", UNAVAILABLE)]
    return f"<{tag}s>{''.join(around(tag, [name]) for name in names)}</{tag}s>"


def contributors(work: Work, prefix: str = "") -> str:
    def contributor(name: Name) -> str:
        kind = _CONTRIBUTOR_TYPES.get(name.field, "Other")
        return around(f"{prefix}contributor", [_name(work, name, prefix, "contributor")], f'contributorType="{kind}"')

    return around(f"{prefix}contributors", map(contributor, work.contributors()))


def _name(work: Work, name: Name, prefix: str, role: str) -> str:
    cited = work.cited(name)
    return (
        element(f"{prefix}{role}Name", work.name_of(name), nameType="Organizational" if cited.is_body else "Personal")
        + element(f"{prefix}givenName", cited.given)
        + element(f"{prefix}familyName", cited.family if cited.given else "")
        + element(
            f"{prefix}nameIdentifier", name.orcid or "", nameIdentifierScheme="ORCID", schemeURI="https://orcid.org"
        )
    )


def subjects(work: Work, prefix: str = "") -> str:
    tag = f"{prefix}subject"
    classes = (
        element(tag, text, subjectScheme=name) for key, name in CLASS_SCHEMES.items() for text in work.texts(key)
    )
    return around(f"{tag}s", (*(element(tag, text) for text in work.all(*SUBJECT_FIELDS)), *classes))


def dates(work: Work, prefix: str = "") -> str:
    """An embargo runs from Accepted to Available."""
    days = {"Issued": issued(work.record)} | dict(zip(("Accepted", "Available"), work.embargo() or (), strict=False))
    return around(f"{prefix}dates", (element(f"{prefix}date", day, dateType=kind) for kind, day in days.items()))


def alternate_identifiers(work: Work, identifiers: list[tuple[str, str]], prefix: str = "") -> str:
    tag = f"{prefix}alternateIdentifier"
    numbers = [] if work.text("journal") else [(kind.upper(), work.number(kind)) for kind in ("isbn", "issn")]
    return around(f"{tag}s", (element(tag, text, alternateIdentifierType=kind) for kind, text in identifiers + numbers))


def host_numbers(work: Work, prefix: str = "") -> Iterator[str]:
    """The ISSN of an article is its journal's, and the ISBN of a chapter is its book's."""
    for kind in ("isbn", "issn") if work.text("journal") else ():
        number = work.number(kind)
        yield element(f"{prefix}relatedIdentifier", number, relatedIdentifierType=kind.upper(), relationType="IsPartOf")


def funding(work: Work, prefix: str = "") -> str:
    def reference(funder: str, grant: str) -> str:
        name = element(f"{prefix}funderName", funder) or element(f"{prefix}funderName", UNAVAILABLE)
        return around(f"{prefix}fundingReference", (name, element(f"{prefix}awardNumber", grant)))

    return around(f"{prefix}fundingReferences", (reference(*pair) for pair in work.funding()))


def page_range(work: Work) -> tuple[str, str]:
    first, _, last = work.text("pages").replace("–", "-").partition("-")
    return first, last.lstrip("-")


def _related(work: Work) -> Iterator[str]:
    yield from host_numbers(work)
    for file in work.files():
        if file.status == "open":
            yield element("relatedIdentifier", file.url, relatedIdentifierType="URL", relationType="HasPart")


def _rights(work: Work) -> Iterator[str]:
    status = access_right(work.record)
    yield element("rights", f"{status} access", rightsURI=access_address(status))
    if licence := licence_of(work.record):
        scheme = {"rightsIdentifier": licence.spdx, "rightsIdentifierScheme": licence.spdx and "SPDX"}
        yield element(
            "rights", licence.label[0].text, rightsURI=licence.url if _URI.fullmatch(licence.url) else None, **scheme
        )
    yield from (element("rights", text) for text in work.all("copyright"))


def _descriptions(work: Work) -> Iterator[str]:
    for field, kind in _DESCRIPTIONS.items():
        yield from (element("description", text, descriptionType=kind) for text in work.all(field))


def _published_in(work: Work) -> str:
    if not (title := around("titles", [element("title", work.text("journal"))])):
        return ""
    first, last = page_range(work)
    parts = {"volume": work.text("volume"), "issue": work.text("issue"), "firstPage": first, "lastPage": last}
    kind = {"BookChapter": "Book", "ConferencePaper": "ConferenceProceeding"}.get(coar_type(work.record).datacite)
    attributes = f'relatedItemType="{kind or "Journal"}" relationType="IsPublishedIn"'
    item = around("relatedItem", (title, *(element(*part) for part in parts.items())), attributes)
    return around("relatedItems", [item])
