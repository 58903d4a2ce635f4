"""Reads ONIX for Books 3, with reference names or short tags. Prices and terms of supply are not read."""

import re
from collections.abc import Iterator
from typing import BinaryIO

from zakros.formats.field_building import name_language, tidy, without_markup
from zakros.formats.text_records import BadRecord
from zakros.formats.written_dates import iso_date
from zakros.formats.xml.parsing import Element, head_tags, local_name
from zakros.formats.xml.values import paragraphs_of, text_of
from zakros.formats.xml_records import read_each
from zakros.model.errors import ZakrosError
from zakros.model.metadata.roles import role_field
from zakros.model.read_events import Event, ReadOptions
from zakros.model.record import Fields, Record
from zakros.model.text import Text

FORMAT = "onix"
# The short tags of the elements that are read. That of a composite is its name in lower case.
_SHORT_TAGS = {
    "a001": "RecordReference", "a002": "NotificationType", "b012": "ProductForm", "b029": "Subtitle",
    "b030": "TitlePrefix", "b031": "TitleWithoutPrefix", "b034": "SequenceNumber", "b035": "ContributorRole",
    "b036": "PersonName", "b037": "PersonNameInverted", "b039": "NamesBeforeKey", "b040": "KeyNames",
    "b047": "CorporateName", "b049": "ContributorStatement", "b052": "ConferenceName", "b057": "EditionNumber",
    "b058": "EditionStatement", "b067": "SubjectSchemeIdentifier", "b069": "SubjectCode", "b070": "SubjectHeadingText",
    "b079": "ImprintName", "b081": "PublisherName", "b087": "CopyrightYear", "b202": "TitleType", "b203": "TitleText",
    "b209": "CityOfPublication", "b218": "ExtentType", "b219": "ExtentValue", "b220": "ExtentUnit",
    "b221": "ProductIDType", "b244": "IDValue", "b247": "PrefixToKey", "b248": "SuffixToKey", "b252": "LanguageCode",
    "b253": "LanguageRole", "b291": "PublishingRole", "b306": "Date", "b368": "ThesisType", "d104": "Text",
    "m184": "DefaultLanguageOfText", "x409": "TitleElementLevel", "x410": "PartNumber", "x426": "TextType",
    "x427": "ContentAudience", "x435": "ResourceLink", "x436": "ResourceContentType", "x443": "CorporateNameInverted",
    "x448": "PublishingDateRole",
}  # fmt: skip

# ONIX's code lists, as far as they are read.
_DELETE, _BLOCK_UPDATE = "05", "04"
_IDENTIFIERS = {"02": "isbn", "15": "isbn", "06": "doi", "13": "lccn", "23": "oclc", "03": "identifier"}
_OTHER_TITLES = {"03": "uniform-title", "06": "alt-title", "08": "alt-title", "14": "alt-title"}
_ROLES = {
    "A01": "aut", "A02": "aut", "A06": "cmp", "A07": "art", "A09": "cre", "A14": "aut", "A38": "aut", "A12": "ill",
    "A35": "ill", "B01": "edt", "B11": "edt", "B12": "edt", "B13": "edt", "B21": "edt", "C01": "com", "B06": "trl",
    "B08": "trl", "B10": "edt trl", "B27": "ths",
}  # fmt: skip
_CLASSES = {"01": "dewey", "02": "dewey", "03": "lc-class"}
_KEYWORDS = "20"
_TEXTS = {"03": "abstract", "30": "abstract", "02": "abstract", "04": "contents"}  # the fuller description first
_PUBLIC = ("00", "03", "04", "05", "06")  # others are for the trade or the press, or by agreement
_PAGE_COUNTS = ("00", "11", "05", "06", "07", "08", "10")
_FORMS = {"A": "Sound recording", "B": "Book", "C": "Map", "E": "E-book", "M": "Microform", "V": "Video"}
_RESOURCES = {"01": "Cover", "28": "Full text"}


def recognises(head: bytes) -> bool:
    names = {tag.rpartition("}")[2].rpartition(":")[2].lower() for tag in head_tags(head)}
    return "onixmessage" in names or ("product" in names and bool(names & {"recordreference", "a001"}))


def read(stream: BinaryIO, name: str, options: ReadOptions) -> Iterator[Event]:
    language = ""

    def records(element: Element, remarks: list[str]) -> list[Record]:
        nonlocal language
        _with_one_spelling(element)
        if element.tag == "product":
            return [_record(element, language)]
        language = _text(element, "DefaultLanguageOfText") or language
        return []

    return read_each(stream, name, options, FORMAT, ("Product", "product", "Header", "header"), records)


def _with_one_spelling(root: Element) -> None:
    """Each element gets its reference name in lower case, with no namespace."""
    for element in root.iter("{*}*"):
        name = local_name(element)
        element.tag = _SHORT_TAGS.get(name, name).lower()


def _all(parent: Element, path: str) -> list[Element]:
    return list(parent.findall(path.lower()))


def _text(parent: Element, *paths: str) -> str:
    """Of the first of these that it has."""
    return next(filter(None, (text_of(found) for path in paths for found in _all(parent, path))), "")


def _record(product: Element, language: str) -> Record:
    record_id, notification = _text(product, "RecordReference"), _text(product, "NotificationType")
    if notification == _DELETE and record_id:
        return Record(record_id, {}, withdrawn=True)
    if not (described := _all(product, "DescriptiveDetail")):
        if _all(product, "Title") or _all(product, "ProductForm"):
            raise ZakrosError("this is ONIX 2.1 or older; ask its sender for ONIX 3")
        cause = "is a block update, which" if notification == _BLOCK_UPDATE else "has no DescriptiveDetail, so it"
        raise BadRecord(f"product {record_id[:60]} {cause} does not describe the book; ask for the whole record")
    entries = [*_titles(described[0]), *_details(described[0], language), *_rest(product)]
    fields: Fields = {}
    for name, written in dict.fromkeys(entries):
        if (text := Text(written) if isinstance(written, str) else written).text:
            fields.setdefault(name, []).append((text,))
    return Record(record_id, name_language(fields), format=FORMAT)


def _titles(detail: Element) -> Iterator[tuple[str, Text | str]]:
    for title in _all(detail, "TitleDetail"):
        kind = _text(title, "TitleType") or "01"
        own, collection = _title(title)
        if kind in ("00", "01"):
            yield "title", own or Text(collection)
            yield "series", collection if own else ""
        elif own and kind in _OTHER_TITLES:
            yield _OTHER_TITLES[kind], own
    for title in _all(detail, "Collection/TitleDetail"):
        own, collection = _title(title)
        yield "series", collection or own or ""


def _title(detail: Element) -> tuple[Text | None, str]:
    """The product's own title, and its collection's with the product's number in it."""
    own, wider, number = None, [], ""
    for part in _all(detail, "TitleElement"):
        prefix = _text(part, "TitlePrefix")
        prefix += " " * prefix[-1:].isalnum()
        text = prefix + rest if (rest := _text(part, "TitleWithoutPrefix")) else _text(part, "TitleText")
        text = ": ".join(filter(None, (text, _text(part, "Subtitle"))))
        number = _text(part, "PartNumber") or number
        if text and not own and _text(part, "TitleElementLevel") in ("01", ""):
            own = Text(text, None, len(prefix) if text.startswith(prefix) else 0)
        elif text:
            wider.append(text)
    return own, " ; ".join(filter(None, (". ".join(wider), number))) if wider else ""


def _details(detail: Element, language: str) -> Iterator[tuple[str, str]]:
    for person in sorted(_all(detail, "Contributor"), key=lambda one: _text(one, "SequenceNumber").zfill(6)):
        name, body = _personal_name(person), _text(person, "CorporateName", "CorporateNameInverted")
        for code in map(text_of, _all(person, "ContributorRole")):
            yield from ((role_field(role, not name), name or body) for role in _ROLES.get(code, "ctb").split())
    yield "responsibility", without_markup(_text(detail, "ContributorStatement"))
    yield "conference", _text(detail, "Conference/ConferenceName")
    yield "edition", without_markup(_text(detail, "EditionStatement", "EditionNumber"))
    languages = [one for one in _all(detail, "Language") if _text(one, "LanguageRole") == "01"]
    yield from (("language", code) for code in [_text(one, "LanguageCode") for one in languages] or [language])
    counts = {_text(one, "ExtentType"): one for one in _all(detail, "Extent") if _text(one, "ExtentUnit") == "03"}
    yield "extent", next((f"{_text(counts[kind], 'ExtentValue')} pages" for kind in _PAGE_COUNTS if kind in counts), "")
    yield "type", "Thesis" if _text(detail, "ThesisType") else _FORMS.get(_text(detail, "ProductForm")[:1], "")
    for subject in _all(detail, "Subject"):
        scheme, heading = _text(subject, "SubjectSchemeIdentifier"), _text(subject, "SubjectHeadingText")
        if scheme == _KEYWORDS:
            yield from (("keyword", word.strip()) for word in heading.split(";" if ";" in heading else ","))
        else:
            yield from (("subject", heading), (_CLASSES.get(scheme, "subject-code"), _text(subject, "SubjectCode")))
    for subject in _all(detail, "NameAsSubject"):
        yield "name-subject", _personal_name(subject) or _text(subject, "CorporateName")


def _personal_name(person: Element) -> str:
    family = _text(person, "KeyNames")
    given = tidy(f"{_text(person, 'NamesBeforeKey')} {_text(person, 'PrefixToKey')}")
    in_parts = family and ", ".join(filter(None, (family, given, _text(person, "SuffixToKey"))))
    return _text(person, "PersonNameInverted") or in_parts or _text(person, "PersonName")


def _rest(product: Element) -> Iterator[tuple[str, str]]:
    for identifier in _all(product, "ProductIdentifier"):
        kind, number = _text(identifier, "ProductIDType"), _text(identifier, "IDValue")
        if kind in _IDENTIFIERS:
            yield "isbn" if kind == "03" and re.match("978|979[1-9]", number) else _IDENTIFIERS[kind], number
    publishers = [one for one in _all(product, "PublishingDetail/Publisher") if _text(one, "PublishingRole") <= "02"]
    names = [name for one in publishers if (name := _text(one, "PublisherName"))]
    yield from (("publisher", name) for name in names or [_text(product, "PublishingDetail/Imprint/ImprintName")])
    yield from (("place", text_of(city)) for city in _all(product, "PublishingDetail/CityOfPublication"))
    dates = {_text(one, "PublishingDateRole"): _date(one) for one in _all(product, "PublishingDetail/PublishingDate")}
    yield "date", dates.get("01") or dates.get("19") or dates.get("11", "")
    yield "original-date", dates.get("20") or ("01" in dates and dates.get("11")) or ""
    yield "copyright-date", _text(product, "PublishingDetail/CopyrightStatement/CopyrightYear")
    yield from _collateral(product)


def _date(composite: Element) -> str:
    written = _text(composite, "Date")
    by_days = all(date.get("dateformat", "00") in ("00", "01", "13", "14") for date in _all(composite, "Date"))
    found = re.match(r"(\d{4})-?(\d\d)?-?(\d\d)?", written)
    return iso_date(found[1], int(found[2] or 0) if by_days else None, found[3] or "") if found else written


def _collateral(product: Element) -> Iterator[tuple[str, str]]:
    public = [
        one for one in _all(product, "CollateralDetail/*") if _text(one, "ContentAudience") in (*_PUBLIC, "")
    ]  # fmt: skip
    found: dict[str, list[Element]] = {}
    for code, name in _TEXTS.items():
        texts = [text for one in public if _text(one, "TextType") == code for text in _all(one, "Text")]
        found[name] = found.get(name) or texts
    yield from ((name, without_markup(paragraphs_of(text))) for name, texts in found.items() for text in texts)
    for resource in public:
        label = _RESOURCES.get(_text(resource, "ResourceContentType"))
        if label and (address := _text(resource, "ResourceVersion/ResourceLink")):
            yield "related-url" if label == "Cover" else "url", f"{address} {label}"
