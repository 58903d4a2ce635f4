"""MARC-8 to Unicode, with the damage that real files have."""

import codecs
import re
import unicodedata
from functools import cache

from zakros.marc.charsets.marc8_sets import (
    ANSEL,
    ASCII,
    CONTROLS,
    DOUBLE_MARKS,
    EAST_ASIAN,
    SHORT_ESCAPE_SETS,
    character_sets,
    marks,
)
from zakros.marc.charsets.references import as_references, expand_references

UNKNOWN = "\ufffd"
_ESCAPE = re.compile(rb"\x1b([ -/]*)([0-~]?)")
_BACK_TO_ASCII = re.compile(rb"[^\x1b]+\x1b(?:[(,]B|s)")
_REFERENCE = re.compile(rb"&#x[0-9A-Fa-f]{2,6};")
# An escape, a reference, half of a double mark, an accent with no letter, or an odd subfield code.
_NEEDS_STEPS = re.compile(rb"[\x1b\xeb\xec\xfa\xfb]|&#x|[\xe0-\xff](?![A-Za-z\xe0-\xff])|\x1f[\x80-\xff]")
_MARKS_FIRST = re.compile("([\u0300-\u036f]+)(.)")
_LOWER_HALF = (b"(", b",", b"$", b"$,", b"$(", b"(!", b",!")
_UPPER_HALF = (b")", b"-", b"$)", b"$-", b")!", b"-!")


class FieldDecoder:
    """Decodes one field. What cannot be read becomes U+FFFD, and `damaged` says that something was wrong."""

    def __init__(self, data: bytes) -> None:
        self.damaged = False
        self._data = data
        self._at = 0
        self._lower, self._upper = ASCII, ANSEL
        self._written: list[str] = []
        self._marks = ""
        while self._at < len(data):
            self._step(data[self._at])
        self._end_subfield()
        self.text = "".join(self._written)

    def _step(self, byte: int) -> None:
        name = self._lower if byte < 0x80 else self._upper
        if byte == 0x1B:
            self._escape()
        elif byte == 0x1F:
            self._subfield()
        elif byte <= 0x20 or byte in CONTROLS:
            self._write(CONTROLS.get(byte, chr(byte)))
        elif name == EAST_ASIAN:
            self._ideograph()
        elif byte == 0x26 and (reference := _REFERENCE.match(self._data, self._at)):
            self._write(expand_references(reference[0].decode()), len(reference[0]), in_place=True)
        elif character := character_sets()[name].get(byte & 0x7F):
            self._write(character)
        elif byte < 0x7F:
            self._as_ascii()
        else:
            self.damaged = True
            self._write(UNKNOWN)

    def _write(self, character: str, size: int = 1, *, in_place: bool = False) -> None:
        self._at += size
        if character in marks() and not in_place:
            self._add_mark(character)
        else:
            self._written.append(character + self._marks)
            self._marks = ""

    def _add_mark(self, mark: str) -> None:
        for double, (left, right) in DOUBLE_MARKS.items():
            if mark == right and self._written and left in self._written[-1]:
                self._written[-1] = self._written[-1].replace(left, double)
                return
        self._marks += mark

    def _end_subfield(self) -> None:
        self._written.append(self._marks)
        self._marks = ""

    def _returns_to_ascii(self) -> bool:
        return bool(_BACK_TO_ASCII.match(self._data, self._at))

    def _subfield(self) -> None:
        self._end_subfield()
        start = self._data[self._at : self._at + 2]
        start = start if start[1:] >= b" " and start.isascii() else start[:1]
        self._written.append(start.decode())
        self._at += len(start)
        # Most systems start each subfield in ASCII. One that carries a set over closes it later.
        if self._lower != ASCII and not self._returns_to_ascii():
            self._lower = ASCII

    def _escape(self) -> None:
        found = _ESCAPE.match(self._data, self._at)
        assert found
        half, name = found[1], found[2].decode()
        self._at = found.end()
        if not half and name and name in SHORT_ESCAPE_SETS + "s":
            self._lower = ASCII if name == "s" else name
        elif half in _LOWER_HALF and name in character_sets():
            self._lower = name
        elif half in _UPPER_HALF and name in character_sets():
            self._upper = name
        else:
            self.damaged = True
            self._written.append(UNKNOWN)

    def _as_ascii(self) -> None:
        """A byte that the set lacks. If the set is never closed, the escape back to ASCII was lost here."""
        self.damaged = True
        if not self._returns_to_ascii():
            self._lower = ASCII
        self._write(chr(self._data[self._at]))

    def _ideograph_at(self, at: int) -> str | None:
        return character_sets()[EAST_ASIAN].get(int.from_bytes(self._data[at : at + 3]) & 0x7F7F7F)

    def _ideograph(self) -> None:
        if character := self._ideograph_at(self._at):
            return self._write(character, 3)
        for lost in (3, 1, 2):
            skipped = self._data[self._at : self._at + lost]
            if min(skipped) > 0x20 and self._ideograph_at(self._at + lost):
                self.damaged = True
                return self._write(UNKNOWN, lost)
        if self._data[self._at] < 0x80:
            return self._as_ascii()
        self.damaged = True
        return self._write(UNKNOWN)


@cache
def _default_table() -> str:
    ansel = character_sets()[ANSEL]
    upper = (CONTROLS.get(byte) or ansel.get(byte & 0x7F, UNKNOWN) for byte in range(0x80, 0x100))
    return "".join((*map(chr, range(0x7F)), UNKNOWN, *upper))


def _in_default_sets(data: bytes) -> str | None:
    """The usual field, all at once: ASCII and ANSEL, with each accent before a letter. None for any other."""
    if _NEEDS_STEPS.search(data):
        return None
    text = codecs.charmap_decode(data, "strict", _default_table())[0]
    return None if UNKNOWN in text else _MARKS_FIRST.sub(lambda found: found[2] + found[1], text)


def decode_reporting(data: bytes) -> tuple[str, bool]:
    """The text in composed form, and whether it was damaged."""
    if data.isascii() and b"\x1b" not in data:
        text = data.decode()
        return unicodedata.normalize("NFC", expand_references(text)) if "&#x" in text else text, False
    if (usual := _in_default_sets(data)) is not None:
        return unicodedata.normalize("NFC", usual), False
    decoder = FieldDecoder(data)
    return unicodedata.normalize("NFC", decoder.text), decoder.damaged


def decode_leftovers(text: str) -> str:
    """Text that is Unicode already, but for runs of MARC-8 that a conversion missed."""
    return FieldDecoder(as_references(text).encode()).text
