"""DataCite XML, kernels 2 to 4, and the OpenAIRE profile that borrows its elements."""

import re
from collections.abc import Iterator, Sequence
from typing import BinaryIO

from zakros.formats import xml_records
from zakros.formats.written_identifiers import identifier_field
from zakros.formats.xml.parsing import Element, local_name
from zakros.formats.xml.values import XML_LANG, FieldGatherer, namespace_of, text_of
from zakros.model.read_events import Event, ReadOptions
from zakros.model.record import Record

FORMAT = "datacite"
_NAMESPACE = re.compile(r"https?://(datacite\.org/schema/kernel-|namespace\.openaire\.eu/schema/oaire)")
_PLAIN = {
    "publisher": "publisher", "language": "language", "version": "edition", "size": "extent", "format": "format",
    "subject": "subject", "geoLocationPlace": "geographic", "funderName": "funding", "awardNumber": "grant",
    "awardTitle": "funding", "relatedIdentifier": "relation", "affiliation": "affiliation",
    "nameIdentifier": "name-id", "citationTitle": "journal", "citationVolume": "volume", "citationIssue": "issue",
}  # fmt: skip
_CONTRIBUTORS = {"Editor": "editor", "Supervisor": "supervisor", "Funder": "funding", "Translator": "translator"}
_DESCRIPTIONS = {None: "abstract", "Abstract": "abstract", "TableOfContents": "contents", "SeriesInformation": "series"}
_TYPED_IDENTIFIERS = ("isbn", "issn", "doi", "handle")


def recognises(head: bytes) -> bool:
    return xml_records.first_format(head) == FORMAT


def read(stream: BinaryIO, name: str, options: ReadOptions) -> Iterator[Event]:
    return xml_records.read(stream, name, options, FORMAT)


def is_record(element: Element) -> bool:
    if local_name(element) != "resource":
        return False
    return bool(_NAMESPACE.match(namespace_of(element))) or element.find("{*}creators") is not None


def record_from_element(element: Element, languages: Sequence[str] = ()) -> Record:
    """`element` is a `<resource>`. Its identifier is the record's id."""
    gathered = FieldGatherer(languages)
    _add_titles(gathered, element.findall("{*}titles/{*}title") + element.findall("{*}title"))
    issued = [date for date in element.iterfind("{*}dates/{*}date") if date.get("dateType") == "Issued"]
    year = element.find("{*}publicationYear")
    for date in [date for date in issued if text_of(date) and text_of(date).startswith(text_of(year))] or [year]:
        gathered.add("date", date)
    for child in element:
        if local_name(child) == "relatedItems":  # their titles and creators are not this work's
            for item in child.iterfind("{*}relatedItem"):
                _add_related_item(gathered, item)
        else:
            for part in child.iter("{*}*"):
                _add_part(gathered, part)
    return Record(text_of(element.find("{*}identifier")), gathered.fields(), format=FORMAT)


def _add_titles(gathered: FieldGatherer, titles: list[Element]) -> None:
    subtitles = [title for title in titles if title.get("titleType") == "Subtitle" and text_of(title)]
    for title in titles:
        kind = title.get("titleType")
        if kind in (None, "TranslatedTitle") and text_of(title):
            own = [one for one in subtitles if one.get(XML_LANG) in (title.get(XML_LANG), None)]
            subtitles = [one for one in subtitles if one not in own]
            gathered.add("title", title, ": ".join(map(text_of, (title, *own))))
    for title in titles:
        if title in subtitles or title.get("titleType") not in (None, "TranslatedTitle", "Subtitle"):
            gathered.add("alt-title" if "title" in gathered else "title", title)


def _add_part(gathered: FieldGatherer, part: Element) -> None:
    match name := local_name(part):
        case "creator" | "contributor":
            _add_name(gathered, part, name)
        case "description":
            for line_break in part.iterfind("{*}br"):
                line_break.tail = "\n\n" + (line_break.tail or "")
            gathered.add(_DESCRIPTIONS.get(part.get("descriptionType"), "notes"), part)
        case "identifier" | "alternateIdentifier":
            field, text = identifier_field(text_of(part))
            declared = part.get(f"{name}Type", "").lower()
            gathered.add(declared if field == "identifier" and declared in _TYPED_IDENTIFIERS else field, part, text)
        case "resourceType":
            gathered.add("type", part, part.get("resourceTypeGeneral", ""))
            gathered.add("type", part)
        case "rights":
            gathered.add("copyright", part, text_of(part) or part.get("rightsIdentifier", ""))
            gathered.add("copyright", part, part.get("rightsURI", ""))
        case "date" if part.get("dateType") in ("Collected", "Coverage"):
            gathered.add("period", part)
        case "date" if part.get("dateType") == "Copyrighted":
            gathered.add("copyright-date", part)
        case "date" if "date" not in gathered:
            gathered.add("date", part)
        case _ if name in _PLAIN:
            gathered.add(_PLAIN[name], part)


def _add_name(gathered: FieldGatherer, person: Element, role: str) -> None:
    name = person.find(f"{{*}}{role}Name")
    parts = (text_of(person.find(f"{{*}}{part}Name")) for part in ("family", "given"))
    text = text_of(name) or ", ".join(filter(None, parts)) or (person.text or "").strip()
    name = person if name is None else name
    if role == "contributor":
        field = _CONTRIBUTORS.get(person.get("contributorType"), "contributor")
    else:
        field = "corp-author" if name.get("nameType") == "Organizational" else "author"
    # Each creator is another person, in whatever language the name is given.
    gathered.add(field, name, text, group=text + str(person.getparent().index(person)))


def _add_related_item(gathered: FieldGatherer, item: Element) -> None:
    published_in = item.get("relationType") == "IsPublishedIn"
    for title in item.iterfind("{*}titles/{*}title"):
        gathered.add("journal" if published_in else "relation", title)
    gathered.add("relation", item.find("{*}relatedItemIdentifier"))
    if published_in:
        gathered.add("volume", item.find("{*}volume"))
        gathered.add("issue", item.find("{*}issue"))
        pages = (text_of(item.find(f"{{*}}{end}Page")) for end in ("first", "last"))
        gathered.add("pages", item, "-".join(filter(None, pages)))
