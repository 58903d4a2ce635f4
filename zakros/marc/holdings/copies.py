"""A record's copies, from its system's item fields, from 852 to 878, from Alma's AVA and from holdings records."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from zakros.config.marc_rules import COPY_FIELDS, MarcRules
from zakros.config.settings.marc import COPY_PARTS, CopySettings
from zakros.marc.holdings.statements import link_number, statement
from zakros.marc.picking import ByTag, contents_of, picked
from zakros.marc.structure import SUBFIELD, Field
from zakros.marc.values import readable
from zakros.model.record import Fields
from zakros.model.text import Text, Value


class Copy(NamedTuple):
    """One copy, or the run of a serial in one place. It begins with COPY_PARTS, which may hold the system's codes."""

    library: str = ""
    location: str = ""
    call_number: str = ""
    barcode: str = ""
    volume: str = ""
    note: str = ""
    copy_number: str = ""
    status: str = ""
    due: str = ""
    summary: str = ""
    supplements: str = ""
    indexes: str = ""
    institution: str = ""
    library_code: str = ""  # these two where the record gives a name as well
    location_code: str = ""


_ITEM = CopySettings(location="l", barcode="p", volume="3", note="hz", copy_number="t", status="j")
_AVAILABILITY = CopySettings(library="bq", location="jc", call_number="d", status="e")
STANDARD_LAYOUTS = {
    "852": CopySettings(
        library="ba", location="c", call_number="khijlm", barcode="p", volume="3", note="z", copy_number="t"
    ),
    "876": _ITEM,
    "877": _ITEM,
    "878": _ITEM,
    "AVA": _AVAILABILITY,
}
_RUNS = dict(zip(("863", "864", "865", "866", "867", "868"), ("summary", "supplements", "indexes") * 2, strict=True))
HOLDINGS_TAGS = frozenset((*STANDARD_LAYOUTS, *_RUNS, "853", "854", "855"))
_JOINED = ("call_number", "volume", "note")  # the other parts take the first of their subfields that is there


class _Layout:
    """Reads a copy from one field."""

    def __init__(self, settings: CopySettings) -> None:
        parts = [(at, getattr(settings, part), part in _JOINED) for at, part in enumerate(COPY_PARTS)]
        self._parts = [part for part in parts if part[1]]
        self._joined_codes = "".join(getattr(settings, part) for part in _JOINED)
        self._flags = [*settings.flags.items()]
        self._default_status = settings.default_status

    def read(self, content: str) -> Copy:
        texts: dict[str, str] = {}
        for subfield in content.split(SUBFIELD)[1:]:
            if text := subfield[1:].strip():
                code = subfield[0]
                # Of a repeated library or location, the last is the most exact.
                texts[code] = f"{texts[code]} {text}" if code in texts and code in self._joined_codes else text
        row = [""] * len(Copy._fields)
        for at, codes, joined in self._parts:
            if len(codes) == 1:
                row[at] = texts.get(codes, "")
            elif found := [texts[code] for code in codes if code in texts]:
                row[at] = " ".join(found) if joined else found[0]
        if not row[_STATUS] and any(row):
            flagged = [status for code, status in self._flags if texts.get(code, "0") != "0"]
            row[_STATUS] = flagged[0] if flagged else self._default_status
        return Copy._make(row)


_STATUS = COPY_PARTS.index("status")
_LAYOUTS = {tag: _Layout(settings) for tag, settings in STANDARD_LAYOUTS.items()}


@dataclass
class _Place:
    """An 852, and the fields that belong to it."""

    copy: Copy
    links: frozenset[str] = frozenset()
    fields: list[Field] = field(default_factory=list)


class CopyReader:
    def __init__(self, given: MarcRules) -> None:
        self._given = given
        self._item_tag = given.copies.tag
        self._items = _Layout(given.copies)
        self.tags = HOLDINGS_TAGS | {self._item_tag} - {""}
        self._wanted = ByTag(self.tags.__contains__)

    def copies(self, marc: bytes, holdings: Sequence[bytes] = ()) -> list[Copy]:
        """Give it only what is public."""
        fields = self._fields(marc)
        if not fields and not holdings:
            return []
        item_tag, items = self._item_tag, []
        if item_tag != "852":
            items = [copy for tag, content in fields if tag == item_tag and any(copy := self._items.read(content))]
            fields = [one for one in fields if one.tag != item_tag]
        if items and self._given.copies.record_call_number:
            items = self._with_call_numbers(items, marc)
        if not fields and not holdings:
            return items
        places = self._places([one for one in fields if one.tag != "AVA"], embedded=True)
        described = {link for place in places if place.fields for link in place.links}
        items += [self._available(one) for one in fields if one.tag == "AVA" and one.first("8") not in described]
        if items:  # a bare 852 beside them is left over from an earlier system, or from another library
            places = [place for place in places if place.fields]
        for record in holdings:
            own = self._fields(record)
            items += [self._items.read(content) for tag, content in own if tag == item_tag != "852"]
            places += self._places([one for one in own if one.tag in HOLDINGS_TAGS], embedded=False)
        return [copy for copy in (*items, *(copy for place in places for copy in _copies_at(place))) if any(copy)]

    def _fields(self, marc: bytes) -> list[Field]:
        return [Field(tag.decode(), _text(content.decode())) for _, tag, content in picked(marc, self._wanted)]

    def _with_call_numbers(self, items: list[Copy], marc: bytes) -> list[Copy]:
        if all(item.call_number for item in items):
            return items
        contents = (content for tag in self._given.copies.record_call_number for content in contents_of(marc, tag))
        parts = Field("090", _text(next(contents, ""))).subfields
        number = " ".join(text.strip() for code, text in parts if code in "ab")
        return [item if item.call_number else item._replace(call_number=number) for item in items]

    def _available(self, one: Field) -> Copy:
        """AVA has a name beside each code. The name stands, unless [codes] has a label of its own."""
        copy = _LAYOUTS["AVA"].read(one.content)
        library = "" if self._given.label("library", copy.library) else one.first("q").strip()
        location = "" if self._given.label("location", copy.location) else one.first("c").strip()
        return copy._replace(
            library=library or copy.library,
            location=location or copy.location,
            library_code=copy.library,
            location_code=copy.location,
            summary=(one.first("v") or one.first("t")).strip(),
        )

    def _places(self, fields: list[Field], embedded: bool) -> list[_Place]:
        """A field belongs to the 852 that it names, or else to the one before it."""
        layout = self._items if self._item_tag == "852" else _LAYOUTS["852"]
        places = [
            _Place(layout.read(one.content)._replace(institution=one.first("a").strip()), _links(one))
            for one in fields
            if one.tag == "852"
        ]
        # Alma's links are the long ids of holdings records; a short $8 only orders the fields.
        linked = {link: place for place in places for link in place.links}
        # Where a book's fields were sorted by tag, their order no longer tells.
        in_order = len(places) == 1 or not embedded or any(one.tag != "852" for one in fields[: len(places)])
        nowhere, coming = _Place(Copy()), iter(places)
        last = places[0] if places and in_order else nowhere
        for one in fields:
            if one.tag != "852":
                links = _links(one)
                place = next((linked[link] for link in links if link in linked), nowhere if links and linked else last)
                place.fields.append(one)
            elif in_order:
                last = next(coming)
        return [*sorted(places, key=lambda place: not place.links), nowhere]  # Alma's own before leftover ones


def copy_values(copies: Sequence[Copy], given: MarcRules) -> tuple[Fields, Fields]:
    """The fields that copies feed. The labels of their codes are searched too, but are no values of their own."""
    shown: Fields = {}
    unshown: Fields = {}
    for name, texts in zip(COPY_FIELDS, zip(*copies, strict=True), strict=False):
        values: list[Value] = [(Text(text),) for text in dict.fromkeys(texts) if text]
        if values:
            shown[name] = values
            if name in given.codes and (labels := [one for (code,) in values if (one := given.label(name, code.text))]):
                unshown[name] = labels
    for copy in copies:
        for name, code in (("library", copy.library_code), ("location", copy.location_code)):
            if code:
                unshown.setdefault(name, []).append((Text(code),))
    return shown, unshown


def _text(content: str) -> str:
    return content if content.isascii() and "\x1b" not in content and "&#x" not in content else readable(content)


def _links(one: Field) -> frozenset[str]:
    return frozenset(text.strip() for code, text in one.subfields if code in "08" and len(text.strip()) > 6)


def _copies_at(place: _Place) -> Iterator[Copy]:
    """The run, if there is one, and then each item."""
    items = [_LAYOUTS[tag].read(content) for tag, content in place.fields if tag in _LAYOUTS]
    runs = _runs(place.fields)
    if runs or not items:
        notes = [
            text.strip() for one in place.fields if one.tag in _RUNS for code, text in one.subfields if code == "z"
        ]
        yield place.copy._replace(note=_together([place.copy.note, *notes]), **runs)
    for item in items:
        # Some profiles of Alma write the location into $z.
        notes = [note for note in ("" if runs else place.copy.note, item.note) if note != place.copy.location]
        own = {part: text for part, text in item._asdict().items() if text}
        yield place.copy._replace(**own | {"note": _together(notes), "barcode": item.barcode})


def _runs(fields: list[Field]) -> dict[str, str]:
    captions = {(one.tag, link_number(one)): one for one in fields if one.tag.startswith("85")}
    texts: dict[str, list[str]] = {}
    for one in fields:
        if one.tag in _RUNS:
            coded = one.tag < "866"
            text = statement(one, captions.get((f"85{one.tag[2]}", link_number(one)))) if coded else one.first("a")
            texts.setdefault(_RUNS[one.tag], []).append(text.strip())
    return {part: joined for part, some in texts.items() if (joined := _together(some))}


def _together(texts: Iterable[str]) -> str:
    return "; ".join(dict.fromkeys(bare for text in texts if (bare := text.rstrip(" ;,"))))
