"""A record in schema.org's terms, which search engines read from its page."""

import json
import re

from markupsafe import Markup

from zakros.deposit.addresses import file_path, is_paged, thumbnail_path
from zakros.gateway.site.page import Page
from zakros.gateway.site.record_text import title_of
from zakros.model.dates import year_of
from zakros.model.languages import language_code
from zakros.model.metadata.access import access_statement, access_status, open_attachments
from zakros.model.metadata.licences import licence_of
from zakros.model.metadata.links import links_of
from zakros.model.metadata.resource_types import types_of
from zakros.model.metadata.roles import CREATOR_FIELDS, Name, creators, names_of
from zakros.model.record import Record
from zakros.model.urls import record_path

_TYPES = {
    "book": "Book", "serial": "Periodical", "article": "Article", "thesis": "Thesis", "report": "Report", "map": "Map",
    "score": "SheetMusic", "sound": "AudioObject", "video": "VideoObject", "image": "ImageObject",
    "manuscript": "Manuscript", "dataset": "Dataset", "software": "SoftwareApplication",
}  # fmt: skip
_ROLES = {
    "editor": ("editor",),
    "translator": ("translator",),
    "contributor": ("illustrator", "supervisor", "contributor"),
}
# Properties that only one type has, with the field that gives each.
_OF_A_TYPE = {
    "Book": {"isbn": "isbn", "bookEdition": "edition"},
    "Periodical": {"issn": "issn"},
    "Article": {"pagination": "pages"},
    "Report": {"reportNumber": "report-number"},
    "Thesis": {"inSupportOf": "degree"},
}
_IDENTIFIERS = {"isbn": "ISBN", "issn": "ISSN", "doi": "DOI", "handle": "Handle", "lccn": "LCCN", "oclc": "OCLC"}
_ISO_DATE = re.compile(r"\d{4}-(?:0[1-9]|1[0-2])-[0-3]\d")


def schema_type(record: Record) -> str:
    return next((_TYPES[code] for code in types_of(record) if code in _TYPES), "CreativeWork")


def json_ld(page: Page, collection: str, record: Record) -> Markup:
    """As the content of a `<script>`, which nothing in a record can end."""
    written = json.dumps(
        {key: value for key, value in _described(page, collection, record).items() if value}, ensure_ascii=False
    )
    return Markup(written.replace("<", "\\u003c").replace(">", "\\u003e").replace("&", "\\u0026"))


def _described(page: Page, collection: str, record: Record) -> dict[str, object]:
    def texts(*names: str) -> list[str]:
        return [page.pick(value).text for name in names for value in record.fields.get(name, ())]

    def first(*names: str) -> str:
        return next(iter(texts(*names)), "")

    def agent(name: Name) -> dict[str, object]:
        kind = "Organization" if name.corporate or name.field in CREATOR_FIELDS[1:] else "Person"
        same = {"sameAs": list(name.identifiers)} if name.identifiers else {}
        return {"@type": kind, "name": page.pick(name.value).text, **same}

    kind = schema_type(record)
    title, date, address = title_of(record), first("date"), page.url(record_path(collection, record.id))
    year, thumbnail = year_of(date) or 0, thumbnail_path(collection, record)
    files = [one for one in open_attachments(record) if not is_paged(one)]
    return {
        "@context": "https://schema.org",
        "@type": kind,
        "@id": address,
        "url": address,
        "name": page.pick(title).text,
        "alternateName": [text.text for text in title if text != page.pick(title)] + texts("alt-title"),
        "author": [*map(agent, creators(record))],
        **{role: [*map(agent, names_of(record, fields))] for role, fields in _ROLES.items()},
        "datePublished": date if _ISO_DATE.fullmatch(date) else f"{year:04}" if year > 0 else None,
        "publisher": (publisher := first("publisher", "organization")) and {"@type": "Organization", "name": publisher},
        "inLanguage": [*filter(None, map(language_code, texts("language")))],
        "description": first("abstract"),
        "keywords": texts("subject", "keyword"),
        "genre": texts("genre"),
        "isPartOf": [{"@type": "Periodical", "name": name} for name in texts("journal")]
        + [{"@type": "CreativeWorkSeries", "name": name} for name in texts("series")],
        **{name: first(field) for name, field in _OF_A_TYPE.get(kind, {}).items()},
        "identifier": [
            {"@type": "PropertyValue", "propertyID": label, "value": text}
            for name, label in _IDENTIFIERS.items()
            for text in texts(name)
        ],
        "copyrightNotice": first("copyright"),
        "license": (licence := licence_of(record)) and licence.url,
        "isAccessibleForFree": access_status(record) == "open",
        "conditionsOfAccess": access_statement(record) or first("access"),
        "funder": [{"@type": "Organization", "name": name} for name in texts("funding")],
        "funding": [{"@type": "Grant", "identifier": number} for number in texts("grant")],
        "sourceOrganization": (department := first("department")) and {"@type": "Organization", "name": department},
        "sameAs": [link.url for link in links_of(record) if link.relation == "online"],
        "thumbnailUrl": thumbnail and page.url(thumbnail),
        "encoding": [
            {
                "@type": "MediaObject",
                "name": one.name,
                "encodingFormat": one.files[0].media_type,
                "contentUrl": page.url(file_path(collection, record.id, one)),
            }
            for one in files
        ],
    }
