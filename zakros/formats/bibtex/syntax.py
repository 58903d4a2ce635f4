"""The entries in a BibTeX file's text, with their macros expanded.

An entry that starts a line ends the one before it, so a missing brace costs one entry and no more.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from zakros.formats.bibtex.writer import MONTHS
from zakros.formats.text_records import BadRecord

STARTS_LINE = re.compile(r"[ \t]*@[ \t]*[A-Za-z]+[ \t]*(?:[{(]|\s*$)")
MOST_EXPANDED = 1 << 16  # characters that macros may add to one entry
_ENTRY = re.compile(r"%[^\r\n]*|@\s*([A-Za-z]+)\s*([{(])")
_GAP = r"(?:\s|%[^\r\n]*)*+"
_KEY = re.compile(r"\s*+(?:([^,{}=\r\n]*+)\s*(?:,|(?=\}))|(?=[\w-]+\s*=))")
_NAME = re.compile(rf"(?:{_GAP},)*+{_GAP}(?:([^\x00-\x1f\s,={{}}()\"#]++)\s*={_GAP})?")
_BARE = re.compile(r"[^\s,={}()\"#%]+")
_JOIN = re.compile(rf"{_GAP}#{_GAP}")
# BibTeX counts a brace after a backslash too, but many a file was written as if it did not.
_UNESCAPED_DELIMITERS = re.compile(r'\\[\\{}"]|[{}"]')
_ALL_DELIMITERS = re.compile(r'\\"|[{}"]')


class Entry(NamedTuple):
    type: str
    key: str
    fields: list[tuple[str, str]]  # names in lower case, and TeX
    undefined: list[str]  # macros


class Scanner:
    """Remembers the macros that it has passed."""

    def __init__(self) -> None:
        self._macros = {month: month.capitalize() for month in MONTHS}
        self._text, self._place, self._expanded = "", 0, 0
        self._delimiters = _UNESCAPED_DELIMITERS

    def entries(self, text: str) -> Iterator[tuple[int, int, Entry | BadRecord]]:
        """Each entry's start and end in `text`, and the entry or its fault."""
        self._text, self._place = text, 0
        while found := _ENTRY.search(text, self._place):
            self._place, self._expanded, self._delimiters = found.end(), 0, _UNESCAPED_DELIMITERS
            entry = Entry((found[1] or "comment").lower(), "", [], [])
            try:
                if entry.type == "string":
                    self._macros.update(self._with_fields(entry, found[2]).fields)
                elif entry.type not in ("comment", "preamble"):
                    entry = self._either_way(self._with_key(entry), found[2])
                    yield found.start(), self._place, entry
                elif found[2] == "{":
                    self._delimited("}")
            except BadRecord as error:
                if entry.type not in ("comment", "preamble"):
                    yield found.start(), len(text), error
                return

    def _with_key(self, entry: Entry) -> Entry:
        if not (found := _KEY.match(self._text, self._place)):
            raise BadRecord(f"the @{entry.type} has no comma after its key")
        self._place = found.end()
        return entry._replace(key=(found[1] or "").strip())

    def _either_way(self, entry: Entry, opening: str) -> Entry:
        start = self._place
        try:
            return self._with_fields(entry, opening)
        except BadRecord:
            self._place, self._expanded, self._delimiters = start, 0, _ALL_DELIMITERS
            return self._with_fields(entry._replace(fields=[], undefined=[]), opening)

    def _with_fields(self, entry: Entry, opening: str) -> Entry:
        called = f"entry {entry.key[:80]}" if entry.key else f"the @{entry.type}"
        while (found := _NAME.match(self._text, self._place)) and found[1]:
            self._place = found.end()
            try:
                entry.fields.append((found[1].lower(), self._value(entry.undefined)))
            except BadRecord as error:
                raise BadRecord(f"{called}: {found[1][:40]} {error}") from None
        self._place = found.end() if found else self._place
        rest = self._text[self._place : self._place + 30]
        if not rest.startswith("}" if opening == "{" else ")"):
            fault = f"has {rest.splitlines()[0]!r} where a field should start" if rest else "lacks a closing brace"
            raise BadRecord(f"{called} {fault}")
        self._place += 1
        return entry

    def _value(self, undefined: list[str]) -> str:
        parts = [self._part(undefined)]
        while found := _JOIN.match(self._text, self._place):
            self._place = found.end()
            parts.append(self._part(undefined))
        return "".join(parts)

    def _part(self, undefined: list[str]) -> str:
        opening = self._text[self._place : self._place + 1]
        if opening in ("{", '"'):
            self._place += 1
            return self._delimited("}" if opening == "{" else '"')
        if not (found := _BARE.match(self._text, self._place)):
            return ""
        self._place = found.end()
        if (text := self._macros.get(found[0].lower())) is None:
            undefined += [] if found[0][0].isdigit() else [found[0]]
            return found[0]
        self._expanded += len(text)
        if self._expanded > MOST_EXPANDED:
            raise BadRecord(f"has macros that expand to over {MOST_EXPANDED:,} characters")
        return text

    def _delimited(self, closing: str) -> str:
        depth = 0
        for found in self._delimiters.finditer(self._text, self._place):
            if found[0] == closing and not depth:
                start, self._place = self._place, found.end()
                return self._text[start : found.start()]
            depth += (found[0] == "{") - (found[0] == "}")
        raise BadRecord(f"lacks its closing {closing}")
