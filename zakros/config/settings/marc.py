"""The keys that say how MARC records are read, in a collection's file and in the preset of a library system."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from zakros.config.settings.reading import Label

PRIVATE = ""  # in [tags], in place of a field's name
UNMAPPED = "-"  # likewise: it goes out in MARC, but is neither shown as a field nor searched
COPY_PARTS = ("library", "location", "call_number", "barcode", "volume", "note", "copy_number", "status", "due")
URL_PLACEHOLDER = re.compile(r"\{([^{}]*)\}")

_SELECTOR = re.compile(r"([0-9A-Za-z]{3}|[A-Z]{4})(?: ?[$^]([0-9A-Za-z]))?")
_ISIS_TAG = re.compile(r"[vV]?\d{1,5}(?:[\^$][0-9A-Za-z*])?")
_FIELD_NAME = re.compile(r"(?:[^\W_][\w-]*|-)?")


class Selector(NamedTuple):
    """A MARC tag, or one subfield of it."""

    tag: str
    code: str = ""

    def __str__(self) -> str:
        return f"{self.tag}${self.code}" if self.code else self.tag


def selector(text: str) -> Selector | None:
    """From "952" or "952$o". Of a four-letter tag, a record keeps the first three."""
    found = _SELECTOR.fullmatch(text.strip())
    if not found:
        return None
    return Selector(found[1].upper() if found[1][0].isdigit() else found[1][:3], found[2] or "")


def one_value(text: str, key: str) -> Selector:
    """The selector of a control field or a subfield. Raises ValueError for `read_table`."""
    found = selector(text)
    if not found or found.tag.startswith("00") == bool(found.code) or re.match(r"\d.?X", found.tag):
        raise ValueError(f'{key}: {text!r} is neither a subfield, such as "999$c", nor a control field, such as "001"')
    return found


def check_tags(tags: Mapping[str, str]) -> None:
    for key, name in tags.items():
        if not (selector(key) or _ISIS_TAG.fullmatch(key.strip())):
            raise ValueError(f'tags: {key!r} is no tag; write "590" or "952$o" for MARC, "24" or "26^b" for CDS/ISIS')
        if not _FIELD_NAME.fullmatch(name):
            raise ValueError(f'tags: {name!r} cannot name the field of tag {key}; use letters, digits, "-" and "_"')


def check_selectors(texts: Iterable[str], key: str) -> None:
    for text in texts:
        one_value(text, key)


def check_record_url(url: str) -> None:
    if not re.match(r"https?://[^\s/{}]+(?:[/?#]\S*)?$", url, re.I):
        raise ValueError(f"record_url must be an address that begins with https:// or http://, not {url!r}")
    if not (names := URL_PLACEHOLDER.findall(url)):
        raise ValueError("record_url must say where the record's number goes, with {id} or a subfield such as {999$c}")
    check_selectors((name for name in names if name != "id"), "record_url")


@dataclass(frozen=True)
class CopySettings:
    """The field that a library system writes for each copy. Each of COPY_PARTS is a string of subfield codes."""

    tag: str = ""
    library: str = ""
    location: str = ""
    call_number: str = ""
    barcode: str = ""
    volume: str = ""
    note: str = ""
    copy_number: str = ""
    status: str = ""
    due: str = ""
    flags: dict[str, str] = field(default_factory=dict)  # a subfield to the status that it gives unless it is 0
    default_status: str = ""
    record_call_number: tuple[str, ...] = ()  # tags whose $a and $b stand in for a copy's missing call number
    public: str = ""  # further subfields that go out
    suppress: dict[str, tuple[str, ...]] = field(default_factory=dict)  # values that make their whole field private

    def __post_init__(self) -> None:
        if self.tag and not re.fullmatch(r"(?!00)(?:\d{3}|[A-Za-z][0-9A-Za-z]{2,3})", self.tag):
            raise ValueError(f'tag must be the tag of a data field, such as "952", not {self.tag!r}')
        for key in (*COPY_PARTS, "public"):
            if not re.fullmatch("[0-9A-Za-z]*", codes := getattr(self, key)):
                raise ValueError(f'{key} must be subfield codes, such as "o" or "ab", not {codes!r}')
        if odd := [code for code in self.flags if not re.fullmatch("[0-9A-Za-z]", code)]:
            raise ValueError(f'flags: {odd[0]!r} is not one subfield code, such as "1"')
        if odd := [tag for tag in self.record_call_number if not re.fullmatch(r"(?!00)\d{3}", tag)]:
            raise ValueError(f'record_call_number: {odd[0]!r} is not a tag, such as "090"')
        check_selectors(self.suppress, "suppress")

    @property
    def public_codes(self) -> str:
        return "".join((*(getattr(self, key) for key in COPY_PARTS), *self.flags, self.public))


@dataclass(frozen=True)
class SystemSettings:
    """A file in `config/systems`. Its last four keys are a collection's."""

    label: str
    signs: tuple[dict[str, str], ...]  # a record shows the system if, in one of these, each tag matches its pattern
    unimarc: bool = False
    number: str = ""  # where the system keeps its own number for a record
    also_known_as: tuple[str, ...] = ()  # further numbers by which a holdings record may name its book
    suppress: dict[str, tuple[str, ...]] = field(default_factory=dict)
    tags: dict[str, str] = field(default_factory=dict)
    copies: CopySettings = field(default_factory=CopySettings)
    codes: dict[str, dict[str, Label]] = field(default_factory=dict)
