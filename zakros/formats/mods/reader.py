"""MODS 3: all that `zakros.formats.mods.writer` writes, and the common elements of other systems' records."""

from collections.abc import Iterator, Sequence
from typing import BinaryIO

from zakros.formats import xml_records
from zakros.formats.mods.writer import ORIGIN
from zakros.formats.written_identifiers import identifier_field
from zakros.formats.xml.namespaces import MODS
from zakros.formats.xml.parsing import Element, local_name
from zakros.formats.xml.values import FieldGatherer, namespace_of, text_of
from zakros.model.metadata.roles import role_field
from zakros.model.read_events import Event, ReadOptions
from zakros.model.record import Record

FORMAT = "mods"
_PLAIN = {
    "typeOfResource": "type", "genre": "genre", "abstract": "abstract", "tableOfContents": "contents",
    "accessCondition": "copyright", "targetAudience": "audience",
}  # fmt: skip
_INNER = {
    "originInfo": {
        "publisher": "publisher",
        "edition": "edition",
        "dateIssued": "date",
        "copyrightDate": "copyright-date",
        "placeTerm": "place",
    },
    "physicalDescription": {"extent": "extent", "form": "format", "internetMediaType": "format", "note": "notes"},
    "language": {"languageTerm": "language"},
}
_TITLES = {None: "title", "uniform": "uniform-title"}
_RELATED = {"host": "journal", "series": "series"}
_SUBJECTS = {"name": "name-subject", "geographic": "geographic", "temporal": "period", "cartographics": "scale"}
_AUTHORS = {"corporate": "corp-author", "conference": "conference"}
_ROLES = {"issuing body": "organization", "isb": "organization"}  # as the writer gives that field
_IDENTIFIERS = {"hdl": "handle"} | {name: name for name in ("isbn", "issn", "lccn", "oclc", "report-number", "doi")}
_COPIES = {"shelfLocator": "call-number", "physicalLocation": "library", "subLocation": "location"}
_CLASSES = {"lcc": "lc-class", "ddc": "dewey", "sudocs": "gov-doc"}


def recognises(head: bytes) -> bool:
    return xml_records.first_format(head) == FORMAT


def read(stream: BinaryIO, name: str, options: ReadOptions) -> Iterator[Event]:
    return xml_records.read(stream, name, options, FORMAT)


def is_record(element: Element) -> bool:
    return local_name(element) == "mods" and namespace_of(element).rstrip("/") in (MODS, "")


def record_from_element(element: Element, languages: Sequence[str] = ()) -> Record:
    gathered = FieldGatherer(languages)
    ours = text_of(element.find("{*}recordInfo/{*}recordOrigin")) == ORIGIN
    for child in element:
        _add_child(gathered, child, ours)
    for other_date in ("dateCreated", "copyrightDate", "dateOther"):
        if "date" not in gathered and not ours:
            gathered.add("date", element.find(f"{{*}}originInfo/{{*}}{other_date}"))
    record_id = text_of(element.find("{*}recordInfo/{*}recordIdentifier"))
    return Record(record_id, gathered.fields(), format=FORMAT)


def _add_child(gathered: FieldGatherer, child: Element, ours: bool) -> None:
    name, kind, group = local_name(child), child.get("type"), child.get("altRepGroup")
    match name:
        case "titleInfo":
            parallel = kind == "translated" and (group or any(key.endswith("lang") for key in child.attrib))
            _add_title(gathered, "title" if parallel else _TITLES.get(kind, "alt-title"), child)
        case "name" if ours and child.get("displayLabel") == "Department":
            gathered.add("department", child, _name(child), group=group)
        case "accessCondition" if ours and child.get("displayLabel") == "Licence":
            gathered.add("licence", child, group=group)
        case "name":
            gathered.add(_name_field(child), child, _name(child), group=group)
        case "subject":
            _add_subject(gathered, child)
        case "relatedItem":
            for title in child.iterfind("{*}titleInfo"):
                _add_title(gathered, _RELATED.get(kind, "related-title"), title)
            for part in child.iterfind("{*}part") if kind == "host" else ():
                _add_part(gathered, part)
        case "part":
            _add_part(gathered, child)
        case "note" if kind == "statement of responsibility":
            gathered.add("responsibility", child, group=group)
        case "note":
            gathered.add(kind.lower() if ours and kind else "notes", child, group=group)
        case "identifier" if child.get("invalid") != "yes":
            field, text = ("identifier", text_of(child)) if ours else identifier_field(text_of(child))
            gathered.add(_IDENTIFIERS.get(kind, field), child, text)
        case "classification":
            gathered.add(_CLASSES.get(child.get("authority"), "class"), child)
        case "location":
            for tag, field in _COPIES.items():
                for found in child.iter(f"{{*}}{tag}"):
                    gathered.add(field, found)
            for url in child.iterfind("{*}url"):
                foreign = "related-url" if url.get("access") == "preview" else "url"
                if field := url.get("note") if ours else foreign:  # ours has no note on the link to its own page
                    gathered.add(
                        field.lower(), url, text_of(url) and f"{text_of(url)} {url.get('displayLabel', '')}".strip()
                    )
        case "accessCondition" if "access" in (kind or "").lower():
            gathered.add("access", child, group=group)
        case _ if name in _PLAIN:
            gathered.add(_PLAIN[name], child, group=group)
        case _ if name in _INNER:
            for tag, field in _INNER[name].items():
                found = (one for one in child.iter(f"{{*}}{tag}") if (tag, one.get("type")) != ("placeTerm", "code"))
                for place, inner in enumerate(found):
                    gathered.add(field, inner, group=group and f"{group} {place}")


def _add_title(gathered: FieldGatherer, field: str, info: Element) -> None:
    article = (info.findtext("{*}nonSort") or "").lstrip()
    if article[-1:].isalnum() and not any(name.endswith("}space") for name in info.find("{*}nonSort").attrib):
        article += " "
    text = ": ".join(filter(None, (text_of(info.find("{*}title")), text_of(info.find("{*}subTitle")))))
    text = ". ".join(filter(None, (text, *map(text_of, info.iterchildren("{*}partNumber", "{*}partName")))))
    place = next(info.iterfind("{*}title"), info)
    gathered.add(field, place, article + text, group=info.get("altRepGroup"), nonfiling=len(article))


def _name(name: Element) -> str:
    order = {"family": 0, None: 1, "given": 2}
    parts = sorted(name.iterfind("{*}namePart"), key=lambda part: order.get(part.get("type"), 3))
    separator = ". " if name.get("type") == "corporate" else ", "
    return separator.join(filter(None, map(text_of, parts))) or text_of(name.find("{*}displayForm"))


def _name_field(name: Element) -> str:
    roles = [text_of(role).lower().rstrip(".") for role in name.iterfind("{*}role/{*}roleTerm")] or ["author"]
    fields = (_ROLES.get(role) or role_field(role) for role in roles)
    field = next((field for field in fields if field != "contributor"), "contributor")
    return _AUTHORS.get(name.get("type"), "author") if field == "author" else field


def _add_subject(gathered: FieldGatherer, subject: Element) -> None:
    parts = [part for part in subject.iterchildren("{*}*") if local_name(part) != "geographicCode"]
    if parts:
        field = (
            "keyword" if subject.get("displayLabel") == "Keyword" else _SUBJECTS.get(local_name(parts[0]), "subject")
        )
        texts = (_name(part) if local_name(part) == "name" else _joined(part) for part in parts)
        gathered.add(field, parts[0], " -- ".join(filter(None, texts)), group=subject.get("altRepGroup"))


def _joined(element: Element) -> str:
    return ", ".join(filter(None, map(text_of, element.iterchildren("{*}*")))) or text_of(element)


def _add_part(gathered: FieldGatherer, part: Element) -> None:
    for detail in part.iterfind("{*}detail"):
        if field := {"volume": "volume", "issue": "issue", "number": "issue", "page": "pages"}.get(detail.get("type")):
            gathered.add(field, detail.find("{*}number"))
    for extent in part.iterfind("{*}extent"):
        span = "-".join(filter(None, map(text_of, extent.iterchildren("{*}start", "{*}end"))))
        gathered.add("pages", extent, span or text_of(extent))
    if "date" not in gathered:
        gathered.add("date", part.find("{*}date"))
