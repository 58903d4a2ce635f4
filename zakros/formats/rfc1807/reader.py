"""Reads RFC 1807 records, and those of its predecessor RFC 1357."""

import re
from collections.abc import Iterator
from typing import BinaryIO

from zakros.charsets.encodings import TextFile, head_text
from zakros.formats.field_building import OWN_PREFIX, FieldBuilder, name_language, split_language, split_lines, tidy
from zakros.formats.text_records import BadRecord, cut, parse_each, unless_ended
from zakros.formats.written_dates import parse_date
from zakros.model.fields import standard_fields
from zakros.model.read_events import Event, ReadOptions
from zakros.model.record import Fields, Record
from zakros.model.text import TooManyTranslations, plain, split_translations

FORMAT = "rfc1807"
_MANDATORY = ("bib-version", "id", "entry", "end")
NO_FIELDS = ("bib-version", "id", "end", "withdraw")
_EARLIEST = "1900-01-01"
UNKNOWN_ENTRY = "January 1, 1900"
_MISSPELT = {
    "bib_version": "bib-version", "other-access": "other_access", "corp_author": "corp-author",
    "cr_category": "cr-category",
}  # fmt: skip
_TAG = re.compile(r"\s*([^\W\d_][\w-]*)[ \t]?::(.*)", re.S)
_FIRST = re.compile(r"\s*BIB[-_]VERSION ?::", re.I)
_LAST = re.compile(r"\s*END ?::", re.I)
_PAGE_BREAK = re.compile(r"\n+[^\n]*\[Page \d+\] *\n[\s\f]*RFC \d+ [^\n]*\d{4} *\n+")
_NUMBERED_REVISION = re.compile(r"(\d{1,3})\s*(?:[,;]\s*(.*))?", re.S)


def recognises(head: bytes) -> bool:
    tags = {tag.lower() for tag in re.findall(r"(?im)^[ \t]*(BIB[-_]VERSION|ID|END) ?::", head_text(head))}
    return bool(tags - {"id", "end"}) or len(tags) == 2


def read(stream: BinaryIO, name: str, options: ReadOptions) -> Iterator[Event]:
    file = TextFile(stream, options)
    yield from file.opening(name, FORMAT)
    chunks = cut(file, _FIRST.match, _LAST.match, _tagged)
    yield from parse_each(file, chunks, lambda text, remarks: _record(text, remarks, options))
    yield from unless_ended(file, _LAST.match)


def _tagged(line: str) -> tuple[str, str] | None:
    if "::" not in line or not (found := _TAG.match(line)):
        return None
    tag, rest = _MISSPELT.get(found[1].lower(), found[1].lower()), found[2]
    # A line of an abstract may well begin with std::vector.
    if rest[:1].strip() and not found[1].isupper() and tag not in standard_fields() and tag not in NO_FIELDS:
        return None
    return tag, rest


def _tags_and_texts(text: str) -> list[tuple[str, str]]:
    lines = split_lines(text)
    if "[Page " in text:
        lines = _PAGE_BREAK.sub("\n", "\n".join(lines)).split("\n")
    entries: list[tuple[str, list[str]]] = []
    for line in lines:
        if tagged := _tagged(line):
            entries.append((tagged[0], [tagged[1]]))
        elif entries:
            entries[-1][1].append(line)
    return [(tag, tidy("\n".join(lines))) for tag, lines in entries]


def _record(text: str, remarks: list[str], options: ReadOptions) -> Record | None:
    entries = _tags_and_texts(text)
    tags = [tag for tag, _ in entries]
    if not set(tags) & set(_MANDATORY):
        remarks.append("fields outside any record were skipped")
        return None
    by_tag = dict(entries)
    _check(tags, by_tag)
    fields = _fields(entries, remarks, options)
    revisions = [text for tag, text in entries if tag == "revision" and text]
    withdrawn = "withdraw" in by_tag or _is_old_withdrawal(by_tag.get("revision", ""), fields)
    if withdrawn:
        remarks.append(f"this record withdraws {by_tag['id'][:80]}")
    return Record(
        by_tag["id"],
        fields,
        format=FORMAT,
        revision=max(_revision(text, remarks, options) for text in revisions or ["0"]),
        withdrawn=withdrawn,
    )


def _check(tags: list[str], by_tag: dict[str, str]) -> None:
    record = f"record {by_tag['id'][:80]}" if by_tag.get("id") else "the record"
    for tag in _MANDATORY:
        if not by_tag.get(tag):
            raise BadRecord(f"{record} has no {tag.upper()}, which is mandatory")
        if tags.count(tag) > 1:
            raise BadRecord(f"{record} has more than one {tag.upper()}")
    if by_tag["end"].casefold() != by_tag["id"].casefold():
        raise BadRecord(f"{record} ends with END:: {by_tag['end'][:80]}, which is not its ID")
    if "withdraw" in by_tag and not by_tag.get("revision"):
        raise BadRecord(f"{record} has WITHDRAW but no REVISION, which a withdrawal needs")
    version = by_tag["bib-version"].upper()
    if version.startswith("X"):
        raise BadRecord(f"{record} is experimental (its BIB-VERSION starts with X), and RFC 1807 says not to keep it")
    publisher, separator, _ = by_tag["id"].upper().partition("//")
    if separator and (publisher in ("TEST", "DUMMY") or (version.endswith("V2.0") and publisher.startswith("X"))):
        raise BadRecord(f"{record} is a test record: its format reserves {publisher}// for records not to be kept")


def _fields(entries: list[tuple[str, str]], remarks: list[str], options: ReadOptions) -> Fields:
    builder = FieldBuilder()
    tags = {tag for tag, _ in entries}
    for tag, text in entries:
        if tag in NO_FIELDS or (tag, text) == ("entry", UNKNOWN_ENTRY):
            continue
        name, lang = split_language(tag.removeprefix(OWN_PREFIX) or tag, tags, options)
        if name in ("handle", "other_access"):
            builder.add(name, "".join(text.split()))
        elif lang or not text or not options.field_info(name).translatable:
            builder.add(name, text.replace("\\#", "#"), lang)
        else:
            try:
                builder.add_value(name, split_translations(text, options.languages))
            except TooManyTranslations as error:
                remarks.append(f"{tag.upper()} was kept whole: it has {error}; write \\# for a literal #")
                builder.add_value(name, plain(text.replace("\\#", "#")))
    return name_language(builder.fields(), options.languages)


def _revision(written: str, remarks: list[str], options: ReadOptions) -> str:
    """The date, then RFC 1357's number."""
    if numbered := _NUMBERED_REVISION.fullmatch(written):
        return f"{_EARLIEST} {int(numbered[1]):04}"
    date = written.partition(";")[0]
    found = parse_date(date, options.languages)
    if not found:
        remarks.append(f"REVISION {date[:40]!r} is no date, so any dated revision replaces this one")
    elif found.ambiguous:
        remarks.append(f"REVISION {date[:40]!r} was read day first, as {found.date}; spell out the month to be sure")
    return f"{found.date if found else _EARLIEST} 0000"


def _is_old_withdrawal(revision: str, fields: Fields) -> bool:
    """RFC 1357 has no WITHDRAW: a numbered revision says so in words, or leaves nothing of the work."""
    numbered = _NUMBERED_REVISION.fullmatch(revision)
    if not numbered or not int(numbered[1]):
        return False
    says_so = re.match(r"(?i)(?:(?:report|record) )?withdraw", numbered[2] or "")
    return bool(says_so) or fields.keys() <= {"entry", "organization", "revision", "notes"}
