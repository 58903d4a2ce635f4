"""The fields of a file's records as text, each record in the encoding that it is really in."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from zakros.charsets.encodings import mostly_doubled
from zakros.marc.charsets import detection as charsets
from zakros.marc.charsets import iso2022
from zakros.marc.charsets.detection import MARC8, SCRIPT_ESCAPE, UTF8, UTF8_TWICE
from zakros.marc.framing import BrokenRecord, RawFields, split_record
from zakros.marc.structure import Field
from zakros.marc.unimarc import is_unimarc

_SAMPLE_SIZE = 40_000
_MISFIT = 0.4  # share of odd characters in a record that is not in its neighbours' encoding
_SHIFT = re.compile(rb"[\x0e\x1b]")
_SUBFIELD_CODE = re.compile("\x1f[ -~]?")


class Decoded(NamedTuple):
    fields: list[Field]
    encoding: str | None  # None for ASCII, which tells nothing
    damaged: list[str]  # tags


def _is_utf8(data: bytes) -> bool:
    with suppress(UnicodeDecodeError):
        data.decode()
        return True
    return False


def _shown_by_itself(data: bytes) -> str | None:
    if charsets.is_plainly_marc8(data):
        return MARC8
    return UTF8 if charsets.is_likely_utf8(data) else None


def _sample(records: list[RawFields]) -> bytes:
    """The words of the fields that are not ASCII."""
    contents = b"\n".join(content for fields in records for _, content in fields if not content.isascii())
    return _SUBFIELD_CODE.sub(" ", contents[:_SAMPLE_SIZE].decode("latin-1")).encode("latin-1")


def _decoded(fields: RawFields, encoding: str | None) -> Decoded:
    decoded = [(tag, *charsets.decode(content, encoding or UTF8)) for tag, content in fields]
    damaged = [tag for tag, _, damage in decoded if damage]
    return Decoded([Field(tag, text) for tag, text, _ in decoded], encoding, damaged)


def _in_declared_sets(fields: RawFields, data: bytes, given: str | None) -> Decoded | None:
    """A UNIMARC record in the Cyrillic or Greek sets that its field 100 names, if the text bears that out."""
    declared = next((iso2022.declared_sets(content) for tag, content in fields if tag == "100"), None)
    if not declared or given not in (None, *iso2022.USUAL_SETS) or (not data.isascii() and _is_utf8(data)):
        return None
    encoding, sets = declared
    coded = iso2022.for_coded_data(sets)
    decoded = [Field(tag, iso2022.decode(content, coded if tag < "200" else sets)) for tag, content in fields]
    text = _SUBFIELD_CODE.sub(" ", " ".join(field.content for field in decoded))
    if not (_SHIFT.search(data) or iso2022.reads_as_greek(text) or iso2022.reads_as_cyrillic(text)):
        return None
    return Decoded(decoded, encoding, [field.tag for field in decoded if "\ufffd" in field.content])


class Decoder:
    """One record is often too short to tell its encoding by, so its neighbours are asked too."""

    def __init__(self, encoding: str | None = None, languages: Sequence[str] = ()) -> None:
        self._given = charsets.encoding_named(encoding) if encoding else None
        self._languages = languages
        self._neighbours: Sequence[bytes] = ()
        self._legacy: str | None = None
        self._others = ["cp1252"]
        self._guessed = self._guessed_other = False
        self._doubled: bool | None = None
        self.uncertain: str | None = None  # an encoding that was taken on weak evidence

    def look_at(self, neighbours: Sequence[bytes]) -> None:
        """The records that come next, in ISO 2709."""
        self._neighbours, self._doubled = neighbours, None
        self._guessed = self._guessed_other = False

    def is_plain_utf8(self, raw: bytes) -> bool:
        """Whether a record that says it is in UTF-8 can stay as it is."""
        if raw.isascii():
            return b"\x1b" not in raw or not SCRIPT_ESCAPE.search(raw)
        return _is_utf8(raw) and not self._is_doubled()

    def decode(self, fields: RawFields) -> Decoded:
        data = b"\x1e".join(content for _, content in fields)
        if declared := _in_declared_sets(fields, data, self._given):
            return declared
        if data.isascii():
            return _decoded(fields, MARC8 if b"\x1b" in data or b"&#x" in data else None)
        if encoding := self._evident_encoding(data):
            return _decoded(fields, encoding)
        if not self._guessed:
            self._legacy, self._guessed = self._guess(fields), True
        decoded = _decoded(fields, self._legacy)
        text = _SUBFIELD_CODE.sub(" ", " ".join(content for _, content in decoded.fields if not content.isascii()))
        if charsets.text_oddness(text) > _MISFIT and (other := self._other_encoding(_sample([fields]))):
            return _decoded(fields, other)
        return decoded

    def _evident_encoding(self, data: bytes) -> str | None:
        if _is_utf8(data):
            return UTF8_TWICE if self._is_doubled() else UTF8
        return self._given or _shown_by_itself(data)

    def _other_encoding(self, sample: bytes) -> str | None:
        """For a record that was added to the file from elsewhere. A guess is costly, so neighbours share one."""
        if not self._guessed_other:
            self._guessed_other = True
            encoding, certain = charsets.guess_legacy(sample, unimarc=False, language="", languages=self._languages)
            if certain and encoding not in self._others:
                self._others.insert(0, encoding)
        return charsets.first_to_fit(sample, self._others)

    def _is_doubled(self) -> bool:
        if self._doubled is None:
            self._doubled = mostly_doubled([raw for raw in self._neighbours if not raw.isascii()][:20])
        return self._doubled

    def _guess(self, own: RawFields) -> str:
        records, languages, unimarc, plainly_marc8 = [], Counter[str](), False, 0
        for raw in self._neighbours:
            if raw.isascii():
                continue
            if shown := _shown_by_itself(raw):
                plainly_marc8 += shown == MARC8
                continue
            with suppress(BrokenRecord):
                records.append(split_record(raw)[1])
                rough = [Field(tag, content.decode("latin-1")) for tag, content in records[-1]]
                unimarc = is_unimarc(rough)
                languages.update(
                    f.first("a") if unimarc else f.content[35:38] for f in rough if f.tag in ("008", "101")
                )
        if plainly_marc8 > len(records):
            return MARC8
        sample = _sample(records or [own])
        language = max(languages, key=languages.__getitem__, default="")
        encoding, certain = charsets.guess_legacy(sample, unimarc=unimarc, language=language, languages=self._languages)
        if not certain and self._legacy:
            return self._legacy
        if not certain:
            self.uncertain = encoding
        return encoding
