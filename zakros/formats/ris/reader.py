"""Reads RIS as reference managers and databases write it."""

import re
from collections.abc import Iterator
from typing import BinaryIO

from zakros.charsets.encodings import TextFile, head_text
from zakros.formats.citations.kinds import BY_RIS
from zakros.formats.field_building import FieldBuilder, name_language, split_lines, tidy
from zakros.formats.ris.writer import KNOWN_TAGS, TAGS
from zakros.formats.text_records import BadRecord, cut, parse_each, unless_ended
from zakros.formats.written_dates import iso_date
from zakros.formats.written_identifiers import identifier_field, standard_numbers
from zakros.model.dates import year_of
from zakros.model.metadata.roles import ROLE_OF_FIELD
from zakros.model.read_events import Event, Notice, ReadOptions
from zakros.model.record import Record
from zakros.model.text import Text

FORMAT = "ris"
_TAG = re.compile(r"[ \t]*([A-Za-z][A-Za-z0-9])([ \t\xa0]{0,3})[-–]([ \t\xa0].*|\s*|(?<=  -).*)", re.S)
_FIRST = re.compile(r"[ \t]*TY[ \t\xa0]{0,3}[-–]", re.I)
_LAST = re.compile(r"[ \t]*ER[ \t\xa0]{0,3}([-–]\s*)?\x1a?$", re.I)
_NO_END = "the record has no ER line, so it may have been cut short"
_FIELD_OF = {tag: name for name, tags in TAGS.items() for tag in tags}
_ONE_A_LINE = ("KW", "UR", "L1", "L2", "SN")  # as EndNote continues them
_PARTS_OF_WORKS = ("CHAP", "ECHAP", "CPAPER", "CONF")
# What a type uses a tag for, where that differs.
_ROLES_IN = {
    ("THES", "A3"): "supervisor", ("BOOK", "A3"): "editor", ("EBOOK", "A3"): "editor",
    **{(code, "A4"): "contributor" for code in ("CONF", "CPAPER", "DATA", "RPRT", "SOUND", "VIDEO", "MPCT")},
}  # fmt: skip
_DATE = re.compile(r"(\d{4})(?:/(\d{0,2})(?:/(\d{0,2})(?:/(.*))?)?)?")

Tags = dict[str, list[str]]


def recognises(head: bytes) -> bool:
    return bool(re.search(r"(?im)^[ \t]*TY\s{0,3}[-–]\s*\w*[ \t]*$|^ER {1,2}-[ \t]*$", head_text(head)))


def read(stream: BinaryIO, name: str, options: ReadOptions) -> Iterator[Event]:
    file = TextFile(stream, options)
    yield from file.opening(name, FORMAT)
    for event in parse_each(file, cut(file, _FIRST.match, _LAST.match, _tagged), _record):
        yield event._replace(cut=True) if isinstance(event, Notice) and event.message == _NO_END else event
    yield from unless_ended(file, _LAST.match)


def _tagged(line: str) -> tuple[str, str] | None:
    """A wrapped line may start `of - `, so only a known tag may stray from the two blanks before the hyphen."""
    if not (found := _TAG.fullmatch(line)):
        return None
    tag = found[1].upper()
    return (tag, found[3]) if len(found[2]) == 2 or (found[1] == tag and tag in KNOWN_TAGS) else None


def _entries(text: str) -> list[tuple[str, str]]:
    entries: list[tuple[str, str]] = []
    for line in split_lines(text):
        if tagged := _tagged(line):
            entries.append(tagged)
        elif entries and not _LAST.match(line):
            tag = entries[-1][0]
            entries.append((tag if tag in _ONE_A_LINE else "", line))
    joined: list[tuple[str, list[str]]] = []
    for tag, line in entries:
        if tag:
            joined.append((tag, []))
        joined[-1][1].append(line)
    return [(tag, text) for tag, lines in joined if (text := tidy("\n".join(lines)))]


def _record(text: str, remarks: list[str]) -> Record:
    entries = _entries(text)
    tags: Tags = {}
    for tag, written in entries:
        tags.setdefault(tag, []).append(written)
    if not tags.keys() - {"TY", "ER"}:
        raise BadRecord("the record has no fields")
    if not _LAST.match(split_lines(text.rstrip())[-1]):
        remarks.append(_NO_END)
    code = tags.get("TY", ["GEN"])[0].upper()
    if "BT" in tags and code not in _PARTS_OF_WORKS and not tags.keys() & set(TAGS["title"]):
        tags["TI"] = tags.pop("BT")
    builder = FieldBuilder()
    for name, written in dict.fromkeys(_described(tags, code)):
        builder.add(name, written)
    for tag, written in entries:  # in the file's order, and two authors may share a name
        if (name := _ROLES_IN.get((code, tag)) or _FIELD_OF.get(tag, "")) in ROLE_OF_FIELD:
            is_body = name == "author" and written.endswith(",")
            builder.add("corp-author" if is_body else name, written.rstrip(","))
    fields = builder.fields()
    if translations := [Text(title) for title in tags.get("TT", ())]:
        titles = fields.setdefault("title", [()])
        titles[0] = (*titles[0], *translations)
    return Record(tags.get("ID", [""])[0], name_language(fields), format=FORMAT)


def _described(tags: Tags, code: str) -> Iterator[tuple[str, str]]:
    for name in ("title", "journal"):
        yield from ((name, text) for text in next((tags[tag] for tag in TAGS[name] if tag in tags), ()))
    yield "date", _date(tags)
    yield "pages", "-".join(tags[tag][0] for tag in ("SP", "EP") if tag in tags)
    if "M3" not in tags:
        yield "type", BY_RIS[code].label if code in BY_RIS else code
    for tag, texts in tags.items():
        name = _FIELD_OF.get(tag, "")
        for text in texts:
            if tag == "SN":
                yield from standard_numbers(text)
            elif name in ("doi", "url"):
                yield from (_link(name, part) for part in re.split(r";\s+(?=https?:)", text))
            elif name and name not in ("title", "journal", *ROLE_OF_FIELD):
                yield name, text
            elif tag not in KNOWN_TAGS:
                yield "other", f"{tag}: {text}"


def _date(tags: Tags) -> str:
    """The fullest date that agrees with the year of publication. Some tools put the day of export in DA."""
    dates = [_plain_date(text) for tag in ("PY", "Y1", "DA") for text in tags.get(tag, ())]
    year = next(filter(None, map(year_of, dates)), None)
    return max((date for date in dates if year_of(date) == year), key=len, default="")


def _plain_date(written: str) -> str:
    if not (found := _DATE.fullmatch(written)):
        return written
    year, month, day, other = found.groups("")
    return iso_date(year, int(month), day) if month else f"{other.strip('/')} {year}".strip()


def _link(name: str, text: str) -> tuple[str, str]:
    kind, bare = identifier_field(text)
    return ("doi", bare) if kind == "doi" and (name == "doi" or bare == text) else (name, text)
