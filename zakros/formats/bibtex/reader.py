"""Reads BibTeX and biblatex files."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import BinaryIO, NamedTuple

from zakros.charsets.encodings import TextFile, head_text
from zakros.formats.bibtex.syntax import STARTS_LINE, Entry, Scanner
from zakros.formats.bibtex.tex import from_tex
from zakros.formats.bibtex.writer import FIELDS, NAME_LISTS, UNREAD, VERBATIM
from zakros.formats.citations.kinds import BY_BIBTEX
from zakros.formats.field_building import OWN_PREFIX, FieldBuilder, name_language, split_language, split_lines, tidy
from zakros.formats.text_records import BadRecord, cut, unless_ended
from zakros.formats.written_dates import iso_date, month_number
from zakros.formats.written_identifiers import identifier_field
from zakros.model.read_events import Event, Found, Notice, ReadOptions, Reject
from zakros.model.record import Record

FORMAT = "bibtex"
_SIGN = re.compile(r"(?im)^[ \t]*@[ \t]*(?:(?:string|preamble)\s*[{(]|[a-z]+\s*[{(][^=@]{0,200}?[\w-]+\s*=)")
_DECLARED = re.compile(r"(?im)^%\s*Encoding:\s*([\w-]+)")  # as JabRef writes it
_COMBINED = ("year", "month", "day", "fulldate", "date", "subtitle", "booksubtitle", "record-id")
_NOT_INHERITED = (
    "title",
    "subtitle",
    "type",
    "abstract",
    "keywords",
    "pages",
    "doi",
    "url",
    "note",
    "annote",
    "annotation",
)
_UNOPENED_ENTRY = re.compile(r"\s*@\w*")
_MOST_PARENTS = 20
_NUMBERED = re.compile(r"(.+)(?:--|\.)([1-9]\d{0,3})")  # earlier exports have a stop

Texts = dict[str, str]


def recognises(head: bytes) -> bool:
    return bool(_SIGN.search(head_text(head)))


def read(stream: BinaryIO, name: str, options: ReadOptions) -> Iterator[Event]:
    declared = _DECLARED.search(head_text(stream.read(4096)))
    file = TextFile(stream, options, declared[1] if declared else None)
    yield from file.opening(name, FORMAT)
    start = file.tell()
    parents = _parents(file, start)
    file.seek(start)
    undefined: set[str] = set()
    for item in _entries(file):
        if not isinstance(item, _Located):
            yield item
            continue
        position, entry, raw = item
        for macro in set(entry.undefined) - undefined:
            undefined.add(macro)
            yield Notice(position, f"no @string defines {macro[:40]}, so its name stands for it")
        texts = dict(reversed(entry.fields))
        if (key := texts.get("crossref", "").strip()) and key.lower() not in parents:
            yield Notice(position, f"the crossref {key[:80]} is not in this file, so its fields are missing")
        record = _record(entry._replace(fields=[*entry.fields, *_inherited(entry, parents)]), options)
        record.original = raw
        yield Found(position, record) if entry.fields or entry.key else Reject(position, "the entry has no fields", raw)
    yield from unless_ended(file, lambda line: not _UNOPENED_ENTRY.fullmatch(line))


class _Located(NamedTuple):
    position: str
    entry: Entry
    raw: bytes


def _entries(file: TextFile) -> Iterator[_Located | Reject | Notice]:
    scanner = Scanner()
    for line, written in cut(file, STARTS_LINE.match, lambda line: False, lambda line: False):
        text, notices = file.mend(written, f"line {line}")
        yield from notices
        counted = 0
        for start, end, entry in scanner.entries(text):
            line, counted = line + len(split_lines(text[counted:start])) - 1, start
            raw = file.original(written[start:end] if text == written else written)
            if isinstance(entry, BadRecord):
                yield Reject(f"line {line}", str(entry), raw)
            else:
                yield _Located(f"line {line}", entry, raw)


def _parents(file: TextFile, start: int) -> dict[str, Entry]:
    """The entries that others refer to. They may stand anywhere, so the file is read for them first."""
    if not any(re.search("(?i)crossref|xdata", line) for line in file.lines()):
        return {}

    def entries() -> Iterator[Entry]:
        file.seek(start)
        return (item.entry for item in _entries(file) if isinstance(item, _Located))

    wanted = {key for entry in entries() for key in _references(entry)}
    return {entry.key.lower(): entry for entry in entries() if entry.key.lower() in wanted}


def _references(entry: Entry) -> list[str]:
    lists = (text for name, text in entry.fields if name in ("crossref", "xdata"))
    return [key.strip().lower() for keys in lists for key in keys.split(",")]


def _inherited(entry: Entry, parents: dict[str, Entry]) -> Iterator[tuple[str, str]]:
    """What the entry lacks and its parents have. A parent's title is that of the book that holds it."""
    present = {name for name, text in entry.fields if text.strip()}
    keys = _references(entry)
    for key in islice(keys, _MOST_PARENTS):
        if not (parent := parents.get(key)):
            continue
        keys += _references(parent)
        texts = dict(reversed(parent.fields))
        if parent.type != "xdata":
            titles = {f"book{name}": texts[name] for name in ("title", "subtitle") if name in texts}
            texts = {name: text for name, text in (titles | texts).items() if name not in _NOT_INHERITED}
        if "year" in present:
            texts.pop("date", None)
        yield from ((name, text) for name, text in texts.items() if name not in present)
        present.update(texts)


def _record(entry: Entry, options: ReadOptions) -> Record:
    texts = {name: tidy(from_tex(tex)) for name, tex in reversed(entry.fields) if name in (*_COMBINED, "type")}
    names = {FIELDS.get(name, name) for name, _ in entry.fields}
    builder = FieldBuilder(in_step=True)
    counts: dict[str, int] = {}
    seen = set()
    for tag, tex in entry.fields:
        if tag in UNREAD or tag in _COMBINED or tag.startswith("bdsk-"):
            continue
        numbered = _NUMBERED.fullmatch(tag)
        base, lang = split_language(numbered[1] if numbered else tag, names | set(FIELDS), options)
        name = FIELDS.get(base, base).removeprefix(OWN_PREFIX) or base
        if lang:
            place, key = int(numbered[2]) if numbered else 1, f"{name}_{lang}"
            for _ in range(counts.get(key, 0) + 1, place):
                builder.add(name, "", lang)
            counts[key] = place
            builder.add(name, from_tex(tex), lang)
            continue
        for value in _values(base, name, tex, texts):
            if numbered or tag in NAME_LISTS or value not in seen:
                builder.add(*value)
            seen.add(value)
    fields = builder.fields()
    kind = BY_BIBTEX.get(entry.type)
    builder = FieldBuilder()
    builder.add("date", _date(texts, options))
    if not texts.get("type"):
        builder.add("type", kind.label if kind else entry.type.capitalize())
    for name, values in builder.fields().items():
        fields[name] = values + fields.get(name, [])
    return Record(texts.get("record-id") or entry.key, name_language(fields, options.languages), format=FORMAT)


def _values(tag: str, name: str, tex: str, texts: Texts) -> Iterator[tuple[str, str]]:
    if tag in NAME_LISTS:
        for person in _split(tex, r"\sand\s"):
            is_body = (
                name == "author" and len(_split(person, r"\s|,")) == 1 and re.fullmatch(r"\{[^\\].*\}", person, re.S)
            )
            if person != "others":
                yield "corp-author" if is_body else name, from_tex(person)
    elif tag in ("keywords", "keyword"):
        terms = _split(tex, ";")
        yield from ((name, from_tex(term)) for term in (terms if len(terms) > 1 else _split(tex, ",")))
    elif tag in VERBATIM:
        for part in re.split(r";\s+(?=\w+://)", re.sub(r"\\url|\\(?=[_%&#])|[{}]", "", tex).strip()):
            kind, bare = identifier_field(part)
            yield name, bare if kind == tag == "doi" else part
    elif tag == "pages":
        yield name, from_tex(re.sub(r"\s*-{2,}\s*", "-", tex)) if re.search(r"\w", tex) else ""
    elif tag in ("isbn", "isbn-13", "issn", "issn-l"):
        yield from ((name, from_tex(number)) for number in _split(tex, r"[,;]\s+(?=\d{1,5}-?\d+-?\d)"))
    elif tag == "type" and tex in BY_BIBTEX and tex.endswith(("thesis", "techreport")):
        yield name, BY_BIBTEX[tex].label
    elif tag in ("title", "booktitle"):
        yield name, ": ".join(filter(None, (from_tex(tex).strip(), texts.get(tag.replace("title", "subtitle")))))
    else:
        yield name, from_tex(tex)


def _split(tex: str, separator: str) -> list[str]:
    """At each separator outside braces."""
    parts, start, depth = [], 0, 0
    for found in re.finditer(rf"(?i)\\.|[{{}}]|({separator})", tex):
        depth += (found[0] == "{") - (found[0] == "}")
        if found[1] and not depth:
            parts.append(tex[start : found.start()])
            start = found.end()
    return [part for written in (*parts, tex[start:]) if (part := written.strip())]


def _date(texts: Texts, options: ReadOptions) -> str:
    if whole := texts.get("fulldate") or texts.get("date"):
        return whole
    year, month, day = (texts.get(part, "").strip("?") for part in ("year", "month", "day"))
    if re.fullmatch(r"\d\d?", month):
        number: int | None = int(month)
    else:
        number = month_number(month, options.languages) if month.rstrip(".").isalpha() else None
    if number and re.fullmatch(r"\d{4}", year):
        return iso_date(year, number, day)
    return f"{month} {year}" if year else ""
