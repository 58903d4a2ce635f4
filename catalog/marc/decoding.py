"""The fields of a file's records as text, each record in the encoding that it is really in."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from catalog.formats.encodings import undouble
from catalog.marc import charsets
from catalog.marc.charsets import MARC8, SCRIPT_ESCAPE, UTF8, UTF8_TWICE
from catalog.marc.framing import BrokenRecord, RawFields, split_record
from catalog.marc.structure import Field
from catalog.marc.unimarc import is_unimarc

_SAMPLE_SIZE = 40_000
_ANY_ESCAPE = re.compile(rb"\x1b[(),$bpg-]")
_SUBFIELD_CODE = re.compile(rb"\x1f[ -~]?")


class Decoded(NamedTuple):
    fields: list[Field]
    encoding: str | None  # None for ASCII, which tells nothing
    damaged: list[str]  # tags


def _is_utf8(data: bytes) -> bool:
    with suppress(UnicodeDecodeError):
        data.decode()
        return True
    return False


class Decoder:
    """One record is often too short to tell its encoding by, so its neighbours are asked too."""

    def __init__(self, encoding: str | None = None, languages: Sequence[str] = ()) -> None:
        self._given = charsets.encoding_named(encoding) if encoding else None
        self._languages = languages
        self._neighbours: Sequence[bytes] = ()
        self._legacy: str | None = None
        self._guessed = False
        self._doubled: bool | None = None
        self.uncertain: str | None = None  # an encoding that was taken on weak evidence

    def look_at(self, neighbours: Sequence[bytes]) -> None:
        """The records that come next, in ISO 2709."""
        self._neighbours, self._doubled, self._guessed = neighbours, None, False

    def is_plain_utf8(self, raw: bytes) -> bool:
        """Whether a record that says it is in UTF-8 can stay as it is."""
        if raw.isascii():
            return b"\x1b" not in raw or not SCRIPT_ESCAPE.search(raw)
        return _is_utf8(raw) and not self._is_doubled()

    def decode(self, fields: RawFields) -> Decoded:
        encoding = self._encoding_of(b"\x1e".join(content for _, content in fields))
        decoded = [(tag, *charsets.decode(content, encoding or UTF8)) for tag, content in fields]
        damaged = list(dict.fromkeys(tag for tag, _, damage in decoded if damage))
        return Decoded([Field(tag, text) for tag, text, _ in decoded], encoding, damaged)

    def _encoding_of(self, data: bytes) -> str | None:
        if data.isascii():
            return MARC8 if b"\x1b" in data or b"&#x" in data else None
        if _is_utf8(data):
            return UTF8_TWICE if self._is_doubled() else UTF8
        if self._given:
            return self._given
        if _ANY_ESCAPE.search(data):
            return MARC8
        if charsets.is_mostly_utf8(data):
            return UTF8
        if not self._guessed:
            self._legacy, self._guessed = self._guess(data), True
        return self._legacy

    def _is_doubled(self) -> bool:
        """A sound catalogue has the odd garbled field too, so it takes most of the records."""
        if self._doubled is None:
            texts = [raw.decode(errors="replace") for raw in self._neighbours if not raw.isascii()][:20]
            self._doubled = 2 * sum(undouble(text) != text for text in texts) > len(texts)
        return self._doubled

    def _guess(self, own: bytes) -> str:
        texts, languages, unimarc = [], Counter[str](), False
        for raw in self._neighbours:
            if raw.isascii() or _ANY_ESCAPE.search(raw) or charsets.is_mostly_utf8(raw):
                continue
            with suppress(BrokenRecord):
                fields = split_record(raw)[1]
                texts += [content[2:] for _, content in fields if not content.isascii()]
                rough = [Field(tag, content.decode("latin-1")) for tag, content in fields]
                unimarc = is_unimarc(rough)
                languages.update(
                    f.first("a") if unimarc else f.content[35:38] for f in rough if f.tag in ("008", "101")
                )
        sample = _SUBFIELD_CODE.sub(b" ", b"\n".join(texts) or own)[:_SAMPLE_SIZE]
        language = max(languages, key=languages.__getitem__, default="")
        encoding, certain = charsets.guess_legacy(sample, unimarc=unimarc, language=language, languages=self._languages)
        if not certain and self._legacy:
            return self._legacy
        if not certain:
            self.uncertain = encoding
        return encoding
