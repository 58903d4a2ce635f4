"""Reads finding aids in EAD 2002 and EAD3. The collection and its components become records, linked as parts."""

import hashlib
import re
from collections.abc import Iterator
from typing import BinaryIO

from lxml import etree

from zakros.formats.field_building import FieldBuilder, name_language
from zakros.formats.text_records import BadRecord
from zakros.formats.xml.parsing import Element, head_tags, local_name
from zakros.formats.xml.values import paragraphs_of, text_of
from zakros.formats.xml_records import read_each
from zakros.model.dates import year_of
from zakros.model.metadata.roles import role_field
from zakros.model.read_events import OWN_COLLECTION, Event, ReadOptions
from zakros.model.record import Link, Record

FORMAT = "ead"
_COMPONENT = re.compile(r"c(?:0[1-9]|1[0-2])?")
_IN_DID = {
    "unitid": "call-number", "abstract": "abstract", "physloc": "location", "materialspec": "notes", "note": "notes",
    "didnote": "notes",
}  # fmt: skip
# Those on acquisition, appraisal and processing are left out: they often name donors and staff.
_NOTES = {
    "scopecontent": "abstract", "accessrestrict": "access", "userestrict": "copyright", "arrangement": "contents",
    "bioghist": "notes", "custodhist": "notes", "odd": "notes", "note": "notes", "phystech": "notes",
    "prefercite": "notes", "altformavail": "notes", "originalsloc": "notes", "otherfindaid": "notes",
    "bibliography": "notes", "relatedmaterial": "relation", "separatedmaterial": "relation",
}  # fmt: skip
_ACCESS_POINTS = {
    "subject": "subject", "occupation": "subject", "function": "subject", "title": "subject", "geogname": "geographic",
    "genreform": "genre", "persname": "name-subject", "famname": "name-subject", "corpname": "name-subject",
    "name": "name-subject",
}  # fmt: skip
_NAMES = ("persname", "famname", "corpname", "name")


def recognises(head: bytes) -> bool:
    names = {tag.rpartition("}")[2].rpartition(":")[2] for tag in head_tags(head)}
    return "ead" in names and bool(names & {"eadheader", "control", "archdesc"})


def read(stream: BinaryIO, name: str, options: ReadOptions) -> Iterator[Event]:
    return read_each(stream, name, options, FORMAT, ("ead",), _records)


def _records(aid: Element, remarks: list[str]) -> list[Record]:
    for element in aid.iter("{*}*"):
        element.tag = local_name(element)
    internal = [element for element in aid.iter("*") if element.get("audience") == "internal"]
    if any(element.tag in ("ead", "archdesc") for element in internal):
        remarks.append('skipped the finding aid: it is marked audience="internal"')
        return []
    aid_id = text_of(aid.find("eadheader/eadid")) or text_of(aid.find("control/recordid"))
    if (collection := aid.find("archdesc")) is None:
        raise BadRecord("the finding aid has no archdesc")
    if hidden := [element for element in internal if collection in element.iterancestors()]:
        remarks.append('what is marked audience="internal" was left out')
        for element in hidden:
            element.tag = "internal"
        etree.strip_elements(collection, "internal", with_tail=False)
    # A call number alone may be another archive's too.
    named = "\n".join(text_of(collection.find(f"did/{name}")) for name in ("repository", "unitid", "unittitle"))
    aid_id = aid_id or hashlib.sha256(named.encode()).hexdigest()[:16]
    return _with_parts(collection, aid_id, aid_id, [], set())


def _with_parts(unit: Element, record_id: str, aid_id: str, above: list[Record], ids: set[str]) -> list[Record]:
    """The unit's record, then those of all that it holds. A component with no `id` is numbered by its place."""
    builder = FieldBuilder()
    for entry in dict.fromkeys(_described(unit)):
        builder.add(*entry)
    builder.add("source", " > ".join(one.fields["title"][0][0].text for one in above))
    record = Record(record_id, name_language(builder.fields()), format=FORMAT)
    links = [Link("parent", OWN_COLLECTION, above[-1].id)] if above else []
    records = [record]
    for number, component in enumerate(_components(unit), 1):
        part_id = f"{aid_id}-{component.get('id', '').strip()}"
        if part_id in ids or part_id.endswith("-"):
            part_id = f"{record_id}{'.' if above else '-'}{number}"
        ids.add(part_id)
        links.append(Link("child", OWN_COLLECTION, part_id))
        records += _with_parts(component, part_id, aid_id, [*above, record], ids)
        component.getparent().remove(component)
    record.links, record.original = tuple(links), etree.tostring(unit, encoding="utf-8", with_tail=False)
    return records


def _components(unit: Element) -> list[Element]:
    found = []
    for child in unit.iterchildren("*"):
        found += [child] if _COMPONENT.fullmatch(child.tag) else _components(child) if child.tag == "dsc" else []
    return found


def _described(unit: Element) -> Iterator[tuple[str, str]]:
    level = unit.get("otherlevel") or unit.get("level", "").replace("otherlevel", "") or "component"
    dates = list(filter(None, map(_date, unit.xpath("did//unitdate | did//unitdatestructured"))))
    boxes = ", ".join(
        f"{(box.get('type') or box.get('localtype') or '').capitalize()} {text_of(box)}".strip()
        for box in unit.iterfind("did/container")
    )
    title = text_of(unit.find("did/unittitle")).rstrip(", ")
    yield "title", title or next(iter(dates), "") or text_of(unit.find("did/unitid")) or boxes or level.capitalize()
    yield "date", next(filter(year_of, dates), "")
    yield "type", f"Archival {level.lower().replace('grp', ' group')}"
    yield "location", boxes
    for child in unit.xpath("did/* | * | descgrp/*"):
        yield from _statements(child, child.getparent().tag == "did")


def _statements(element: Element, in_did: bool) -> Iterator[tuple[str, str]]:
    match element.tag:
        case "origination":
            for name in list(element.iterchildren(*_NAMES)) or [element]:
                role = name.get("relator") or name.get("role") or element.get("label", "")
                is_creator = role.lower().strip(": ") in ("", "creator", "collector", "col")
                field = "corp-author" if name.tag == "corpname" else "author"
                yield field if is_creator else role_field(role, name.tag == "corpname"), _heading(name)
        case "repository":
            yield "library", _heading(next(element.iterchildren(*_NAMES), element))
        case "physdesc" | "physdescstructured" | "physdescset":
            separator = "; " if element.tag == "physdesc" else " "
            parts = [text_of(part) for part in element.iter("*") if not len(part)]
            yield "extent", text_of(element) if (element.text or "").strip() else separator.join(filter(None, parts))
        case "langmaterial":
            yield from (("language", one.get("langcode") or text_of(one)) for one in element.iter("language"))
        case "controlaccess":
            for term in element.iter(*_ACCESS_POINTS):
                yield _ACCESS_POINTS[term.tag], _heading(term)
        case "dao" | "daogrp" | "daoset":
            for link in element.iter("dao", "daoloc"):
                given = {key.rpartition("}")[2]: text for key, text in link.attrib.items()}
                if address := given.get("href", "").strip():
                    yield "url", f"{address} {given.get('title') or given.get('linktitle') or text_of(link)}"
        case name if in_did and name in _IN_DID:
            yield _IN_DID[name], text_of(element)
        case name if name in _NOTES:
            if _NOTES[name] != "notes":  # a note needs its heading to be understood
                etree.strip_elements(element, "head", with_tail=False)
            yield _NOTES[name], paragraphs_of(element)


def _heading(element: Element) -> str:
    """EAD3 gives a name or a term in parts."""
    parts = filter(None, map(text_of, element.iterfind("part")))
    return (", " if element.tag in _NAMES else " -- ").join(parts) or text_of(element)


def _date(element: Element) -> str:
    """As the archivist wrote it, unless only its normal form names a year."""
    ends = element.iter("fromdate", "todate", "datesingle")
    text = "-".join(text_of(end) or end.get("standarddate", "") for end in ends) or text_of(element).rstrip(", ")
    return text if year_of(text) else str(element.get("normal", "")) or text
