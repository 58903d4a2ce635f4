"""MARC 21 and UNIMARC records in ISO 2709, in whatever encoding they really are."""

import codecs
from collections.abc import Iterator
from itertools import islice
from typing import BinaryIO, cast

from zakros.charsets.encodings import wide_encoding
from zakros.marc.charsets.detection import MARC8, UTF8
from zakros.marc.decoding import Decoder
from zakros.marc.framing import RECORD_START, BrokenRecord, Frame, frames, split_record
from zakros.marc.records import notices_on, record_from_fields, record_from_marc21
from zakros.marc.structure import entry_at, is_sound
from zakros.model.read_events import Event, Found, Notice, Opened, ReadOptions, Reject
from zakros.model.record import Record

FORMAT = "marc"
_NEIGHBOURS = 500  # records whose encoding is judged together


def recognises(head: bytes) -> bool:
    if wide := _wide_encoding(head):
        head = head.decode(wide, "ignore").encode()
    start = b"\x1e" in head and RECORD_START.search(head.translate(None, b"\r\n"))
    # A deletion may hold only its 001, and so no subfield.
    return bool(start and (b"\x1f" in head or start[0][5:6] == b"d"))


def _wide_encoding(head: bytes) -> str | None:
    """A text editor may have saved the file as UTF-16. Zero bytes that only pad its records are not that."""
    return None if RECORD_START.search(head) else wide_encoding(head)


def record_from_bytes(raw: bytes, encoding: str | None = None) -> Record:
    """One record, such as another server sends."""
    decoder = Decoder(encoding)
    decoder.look_at([raw])
    return _record(Frame(0, raw, is_sound(raw)), decoder)[0]


def read(stream: BinaryIO, name: str, options: ReadOptions) -> Iterator[Event]:
    wide = _wide_encoding(stream.read(4096))
    stream.seek(0)
    if wide:
        stream = cast(BinaryIO, codecs.EncodedFile(stream, "utf-8", wide, "replace"))
    decoder = Decoder(options.encoding, options.languages)
    remaining, number = frames(stream), 0
    told: set[tuple[str, str | None]] = set()
    while batch := list(islice(remaining, _NEIGHBOURS)):
        decoder.look_at([frame.raw for frame in batch])
        events, kinds = _read_batch(batch, number, decoder)
        number += len(batch)
        # Records in plain ASCII tell nothing of the encoding, so they speak last.
        telling = [kind for kind in kinds if kind[1]] or ([] if told else kinds or [(FORMAT, None)])
        for file_format, encoding in telling:
            if (file_format, encoding) not in told:
                told.add((file_format, encoding))
                yield Opened(name, file_format, wide or encoding or "ascii")
                if encoding == decoder.uncertain and encoding:
                    yield Notice("", f"the encoding is a guess ({encoding}); if it is wrong, name it with --encoding")
        yield from events


def _read_batch(batch: list[Frame], before: int, decoder: Decoder) -> tuple[list[Event], list[tuple[str, str | None]]]:
    """The events of these records, and the formats and encodings among them."""
    events: list[Event] = []
    kinds: dict[tuple[str, str | None], None] = {}
    for number, frame in enumerate(batch, before + 1):
        position = f"record {number}, byte {frame.offset}"
        try:
            record, encoding, notes = _record(frame, decoder)
        except BrokenRecord as error:
            events.append(Reject(position, str(error), frame.raw))
            continue
        kinds[record.format, encoding] = None
        for note in notes:
            events.append(Notice(position, note))
        events.append(Found(position, record, mended=_is_mended(frame.raw, record, encoding)))
    return events, list(kinds)


def _record(frame: Frame, decoder: Decoder) -> tuple[Record, str | None, list[str]]:
    """The record, its encoding, and what was wrong with it."""
    raw = frame.raw
    if frame.sound and raw[9:12] == b"a22" and decoder.is_plain_utf8(raw) and not _may_be_unimarc(raw):
        record = record_from_marc21(raw, FORMAT)
        is_plain = raw.isascii() and 0x1B not in raw and (0x2B not in raw or b"E+12" not in raw)
        return record, UTF8, [] if is_plain else notices_on(record, UTF8)
    leader, raw_fields = split_record(raw)
    fields, encoding, damaged = decoder.decode(raw_fields)
    record = record_from_fields(leader, fields, FORMAT, raw)
    notes = notices_on(record, encoding or "", damaged)
    if not frame.sound:
        notes.append("its lengths or terminators were wrong, and are mended")
    return record, encoding, notes


def _is_mended(raw: bytes, record: Record, encoding: str | None) -> bool:
    """Whether it was not in the encoding that it declares. A file of UNIMARC is taken to declare UTF-8."""
    declared = UTF8 if raw[9:10] == b"a" or record.format != FORMAT else MARC8
    return encoding not in (None, declared)


def _may_be_unimarc(raw: bytes) -> bool:
    return not entry_at(raw, b"245") and bool(entry_at(raw, b"200") or entry_at(raw, b"152") or raw[20:24] == b"450 ")
