"""Records as MODS 3.7. A field that MODS has no place for becomes a note whose type is the field's name."""

import re
from collections import defaultdict
from itertools import count
from typing import NamedTuple
from urllib.parse import quote

from zakros.formats.field_writing import credited_fields, lang_attribute, schema_location
from zakros.formats.xml.namespaces import MODS, MODS_SCHEMA
from zakros.model.fields import FieldInfo
from zakros.model.metadata.access import access_statement
from zakros.model.metadata.links import WebLink, link_in, links_of
from zakros.model.metadata.orcids import ORCID
from zakros.model.metadata.roles import ROLE_OF_FIELD, Name, names_of, role_field, role_label, roles
from zakros.model.presentation import Presentation
from zakros.model.record import Record
from zakros.model.text import Text, pick
from zakros.model.xml_text import escape

ORIGIN = "Zakros"  # in recordOrigin: tells a reader that the types of notes are field names
_OPENING = f'<mods xmlns="{MODS}" {schema_location(MODS, MODS_SCHEMA)} version="3.7">'
_SOUND_URL = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*://[\w.-]+(:\d{1,5})?([/?][^#]*)?(#[^#]*)?")


class _Place(NamedTuple):
    """In `xml`, {0} takes the attributes for language and translation, and {1} the text."""

    xml: str
    within: str = ""  # the start tag of an element that all such values share


def _element(tag: str, attributes: str = "", inner: str = "{1}", within: str = "") -> _Place:
    return _Place(f"<{tag}{attributes and ' '}{attributes}{{0}}>{inner}</{tag}>", within)


def _name(kind: str, role: str, attributes: str = "") -> _Place:
    role = f'<role><roleTerm type="text" authority="marcrelator">{role}</roleTerm></role>'
    return _element("name", kind and f'type="{kind}"{attributes}', "<namePart>{1}</namePart>" + role)


def _related(attributes: str) -> _Place:
    return _Place(f"<relatedItem{attributes}><titleInfo{{0}}>{{1}}</titleInfo></relatedItem>")


def _in_host(inner: str) -> _Place:
    return _element("part", "", inner, _HOST)


_HOST = 'relatedItem type="host"'
_TITLES = {
    "title": _element("titleInfo"),
    "alt-title": _element("titleInfo", 'type="alternative"'),
    "uniform-title": _element("titleInfo", 'type="uniform"'),
    "series": _related(' type="series"'),
    "related-title": _related(""),
    "journal": _element("titleInfo", within=_HOST),
}
_PLACES = {
    **_TITLES,
    "author": _name("personal", "author"),
    "corp-author": _name("corporate", "author"),
    "conference": _name("conference", "author"),
    "editor": _name("personal", "editor"),
    "translator": _name("personal", "translator"),
    "illustrator": _name("personal", "illustrator"),
    "contributor": _name("", "contributor"),
    "supervisor": _name("personal", "thesis advisor"),
    "organization": _name("corporate", "issuing body"),
    "department": _name("corporate", "degree granting institution", ' displayLabel="Department"'),
    "responsibility": _element("note", 'type="statement of responsibility"'),
    "edition": _element("edition", within="originInfo"),
    "date": _element("dateIssued", within="originInfo"),
    "copyright-date": _element("copyrightDate", within="originInfo"),
    "publisher": _element("publisher", within="originInfo"),
    "place": _Place('<place><placeTerm type="text"{0}>{1}</placeTerm></place>', "originInfo"),
    "volume": _in_host('<detail type="volume"><number>{1}</number></detail>'),
    "issue": _in_host('<detail type="issue"><number>{1}</number></detail>'),
    "pages": _in_host('<extent unit="pages"><list>{1}</list></extent>'),
    "extent": _element("extent", within="physicalDescription"),
    "format": _element("form", within="physicalDescription"),
    "type": _element("typeOfResource"),
    "genre": _element("genre"),
    "abstract": _element("abstract"),
    "contents": _element("tableOfContents"),
    "notes": _element("note"),
    "subject": _element("subject", "", "<topic>{1}</topic>"),
    "keyword": _element("subject", 'displayLabel="Keyword"', "<topic>{1}</topic>"),
    "name-subject": _element("subject", "", "<name><namePart>{1}</namePart></name>"),
    "geographic": _element("subject", "", "<geographic>{1}</geographic>"),
    "period": _element("subject", "", "<temporal>{1}</temporal>"),
    "scale": _element("subject", "", "<cartographics><scale>{1}</scale></cartographics>"),
    "copyright": _element("accessCondition", 'type="use and reproduction"'),
    "licence": _element("accessCondition", 'type="use and reproduction" displayLabel="Licence"'),
    "access": _element("accessCondition", 'type="restriction on access"'),
    "call-number": _element("location", inner="<shelfLocator>{1}</shelfLocator>"),
    "identifier": _element("identifier"),
    "handle": _element("identifier", 'type="hdl"'),
    **{
        name: _element("identifier", f'type="{name}"')
        for name in ("isbn", "issn", "doi", "lccn", "oclc", "report-number")
    },
    "class": _element("classification"),
    "lc-class": _element("classification", 'authority="lcc"'),
    "dewey": _element("classification", 'authority="ddc"'),
    "gov-doc": _element("classification", 'authority="sudocs"'),
}


def write(record: Record, presentation: Presentation) -> str:
    elements: defaultdict[str, list[str]] = defaultdict(list)
    groups = count(1)
    fields = list(credited_fields(record, presentation))
    names = {name.value: name for name in names_of(record)} if record.marc or ORCID in record.fields else {}
    links = {link.url: link for link in links_of(record)}
    for info, values in fields:
        name = names.get(values[0]) if record.marc and info.name in ROLE_OF_FIELD else None
        place = _in_role(info.name, name) if name else _PLACES.get(info.name) or _note(info, presentation)
        if place.within not in ("", _HOST) and any(len(value) > 1 for value in values):
            # MODS has altRepGroup only on its top-level elements, so these cannot share one.
            place = _element(place.within, inner=place.xml.replace("{0}", ""))
        for value in values:
            group = f' altRepGroup="{next(groups)}"' if len(value) > 1 else ""
            for text in value:
                xml = place.xml.format(lang_attribute(text.lang) + group, _content(info, text))
                if info.name in ROLE_OF_FIELD and value in names and (orcid := names[value].orcid):
                    xml = xml.replace("<role>", f'<nameIdentifier type="orcid">{orcid}</nameIdentifier><role>')
                elements[place.within].append(_special(info, text, links) or xml)
    parts = elements.pop("", [])
    parts += (f"<{start}>{''.join(inner)}</{start.split()[0]}>" for start, inner in elements.items())
    if statement := access_statement(record):
        parts.append(_PLACES["access"].xml.format("", statement))
    if page := _url(presentation.page_url(record) or ""):
        parts.append(f'<location><url usage="primary display" access="object in context">{page}</url></location>')
    origin = f"<recordIdentifier>{escape(record.id)}</recordIdentifier><recordOrigin>{ORIGIN}</recordOrigin>"
    return f"{_OPENING}{''.join(parts)}<recordInfo>{origin}</recordInfo></mods>"


def _in_role(field: str, name: Name) -> _Place:
    """A catalogued name, with the role that its heading gives it in this field."""
    codes = [code for code in name.roles if code in roles() and role_field(code, name.corporate) == field]
    kind = "conference" if name.field == "conference" else "corporate" if name.corporate else "personal"
    return _name(kind, role_label(codes[0] if codes else ROLE_OF_FIELD[field])[0].text)


def _note(info: FieldInfo, presentation: Presentation) -> _Place:
    label = pick(info.label, presentation.language, presentation.languages).text
    attributes = f'type="{escape(info.name)}" displayLabel="{escape(label)}"'
    return _element("note", attributes.replace("{", "{{").replace("}", "}}"))


def _content(info: FieldInfo, text: Text) -> str:
    if info.name not in _TITLES:
        return escape(text.text)
    article = text.text[: text.nonfiling]
    skipped = f'<nonSort xml:space="preserve">{escape(article)}</nonSort>' if article else ""
    return f"{skipped}<title>{escape(text.text[text.nonfiling :])}</title>"


def _special(info: FieldInfo, text: Text, links: dict[str, WebLink]) -> str | None:
    """The elements whose form depends on the text."""
    if info.name == "language":
        if re.fullmatch("[a-z]{3}", text.text):
            kind = 'type="code" authority="iso639-2b"'
        elif re.fullmatch("[a-z]{2}(-[A-Za-z0-9]{2,8})*", text.text):
            kind = 'type="code" authority="rfc5646"'
        else:
            kind = 'type="text"'
        return f"<language><languageTerm {kind}>{escape(text.text)}</languageTerm></language>"
    if info.kind == "url" and (link := link_in(info.name, text.text)) and (url := _url(link.url)):
        label = link.label or links.get(link.url, link).label
        label = label and f' displayLabel="{escape(label)}"'
        return f'<location><url note="{escape(info.name)}"{label}>{url}</url></location>'
    return None


def _url(text: str) -> str | None:
    """As an xs:anyURI, or None for what is no address."""
    if not _SOUND_URL.fullmatch(text):
        return None
    return escape(re.sub(r"[\[\]\s]|%(?![0-9A-Fa-f]{2})", lambda found: quote(found[0]), text))
