"""Records as simple and qualified Dublin Core. `FieldInfo.dc` says where each field goes."""

from collections.abc import Callable, Iterator
from typing import Literal

from zakros.formats.dublin_core.terms import ELEMENTS, EMBARGO_END, ID_PREFIX, OTHER_TERMS, REFINEMENTS
from zakros.formats.field_writing import address_in, credited_fields, lang_attribute, schema_location
from zakros.formats.xml.namespaces import DC, DCTERMS, OAI_DC, OAI_DC_SCHEMA, QDC, QDC_SCHEMA, SRW_DC, SRW_DC_SCHEMA
from zakros.model.fields import FieldInfo
from zakros.model.metadata.access import access_status, opens_on
from zakros.model.metadata.standard_numbers import bare_number
from zakros.model.presentation import Presentation
from zakros.model.record import Record
from zakros.model.xml_text import escape

_DECLARATIONS = {
    "oai_dc": f'xmlns:oai_dc="{OAI_DC}" xmlns:dc="{DC}" {schema_location(OAI_DC, OAI_DC_SCHEMA)}',
    "srw_dc": f'xmlns:srw_dc="{SRW_DC}" xmlns:dc="{DC}" {schema_location(SRW_DC, SRW_DC_SCHEMA)}',
    "qdc": f'xmlns:qdc="{QDC}" xmlns:dc="{DC}" xmlns:dcterms="{DCTERMS}" ' + schema_location(QDC, QDC_SCHEMA),
}
_REFINED_FIELDS = {
    "alt-title": "alternative", "uniform-title": "alternative", "abstract": "abstract", "contents": "tableOfContents",
    "date": "issued", "extent": "extent", "pages": "extent", "dimensions": "extent", "duration": "extent",
    "series": "isPartOf", "geographic": "spatial", "period": "temporal", "access": "accessRights",
    "copyright-date": "dateCopyrighted", "licence": "license",
}  # fmt: skip
# dc:identifier does not say what kind it holds, so the text must.
_SCHEMES = {"isbn": "urn:isbn:", "issn": "urn:issn:", "doi": "doi:", "handle": "hdl:"}
# The info:eu-repo terms, by which BASE, CORE and OpenAIRE tell open access in Dublin Core.
_ACCESS_RIGHTS = {"open": "openAccess", "embargoed": "embargoedAccess", "restricted": "restrictedAccess"}


def write(
    record: Record, presentation: Presentation, *, wrapper: Literal["oai_dc", "srw_dc"] = "oai_dc", with_id: bool = True
) -> str:
    """Leave the id out where an envelope carries it."""
    body = "".join(_elements(record, presentation, _simple_tag, with_id))
    return f"<{wrapper}:dc {_DECLARATIONS[wrapper]}>{body}</{wrapper}:dc>"


def write_qualified(record: Record, presentation: Presentation, *, with_id: bool = True) -> str:
    body = "".join(_elements(record, presentation, _qualified_tag, with_id))
    return f"<qdc:qualifieddc {_DECLARATIONS['qdc']}>{body}</qdc:qualifieddc>"


def _term(info: FieldInfo) -> str:
    return (info.dc or "").rpartition(":")[2]


def _simple_tag(info: FieldInfo) -> str | None:
    term = _term(info)
    if term in REFINEMENTS:
        return f"dc:{REFINEMENTS[term][0]}"
    return f"dc:{term}" if term in ELEMENTS else None


def _qualified_tag(info: FieldInfo) -> str | None:
    term = _term(info)
    refined = _REFINED_FIELDS.get(info.name)
    if refined and REFINEMENTS[refined][0] == term:  # unless the configuration sends the field elsewhere
        term = refined
    return f"dcterms:{term}" if term in REFINEMENTS or term in OTHER_TERMS else _simple_tag(info)


def _elements(
    record: Record, presentation: Presentation, tag_for: Callable[[FieldInfo], str | None], with_id: bool
) -> Iterator[str]:
    page = presentation.page_url(record)
    identifiers = [f"<dc:identifier>{escape(page)}</dc:identifier>"] if page else []  # aggregators link to the first
    for info, values in credited_fields(record, presentation):
        if tag := tag_for(info):
            for text in (text for value in values for text in value):
                content = _identifier(info, text.text) if tag == "dc:identifier" or info.kind == "url" else text.text
                element = f"<{tag}{lang_attribute(text.lang)}>{escape(content)}</{tag}>"
                if tag == "dc:identifier":
                    identifiers.append(element)
                else:
                    yield element
    if record.attachments:
        yield f"<dc:rights>info:eu-repo/semantics/{_ACCESS_RIGHTS[access_status(record)]}</dc:rights>"
        if day := opens_on(record):
            yield f"<dc:date>{EMBARGO_END}{day.isoformat()}</dc:date>"
    yield from dict.fromkeys(identifiers)
    if with_id and record.id:
        yield f"<dc:identifier>{ID_PREFIX}{escape(record.id)}</dc:identifier>"


def _identifier(info: FieldInfo, text: str) -> str:
    scheme = _SCHEMES.get(info.name) or _SCHEMES.get(info.kind)
    if info.kind in ("isbn", "issn"):  # a URN has no room for a qualifier such as (pbk.)
        return f"{scheme}{number}" if (number := bare_number(info.kind, text)) else text
    return scheme + text if scheme and text[:1].isdigit() else address_in("url", text)
