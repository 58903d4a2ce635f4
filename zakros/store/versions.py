"""A record as a row of the `versions` table."""

import hashlib
import json
import threading
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import zstandard

from zakros.marc.mapping.mapping import STANDARD
from zakros.model.record import Attachment, Record
from zakros.store.record_json import body_to_json, fill_from_json

Row = Sequence[Any]  # as SQLite gives it
RECORD_COLUMNS = "id, withdrawn, authority, revision, format, body, marc"
ERASED = "(digest = x'' AND NOT withdrawn)"  # `purge` or `compact` has left only the version's id and place in the log
HELD = "(digest != x'')"  # of a current version: it is published or suppressed
PURGED = "purged"  # as the format of a deletion whose record's history was erased


class _Codec(threading.local):
    """Zstandard contexts are costly to make and cannot be shared between threads."""

    def __init__(self) -> None:
        self.pack = zstandard.ZstdCompressor(level=1, write_checksum=True).compress
        # A third larger, but about twice as fast both ways. MARC is unpacked for every hit that goes out.
        self.pack_quickly = zstandard.ZstdCompressor(level=-1, write_checksum=True).compress
        self.unpack = zstandard.ZstdDecompressor().decompress


codec = _Codec()


def content_digest(record: Record) -> bytes:
    """Equal for records with the same catalogue data."""
    if record.withdrawn and not record.suppressed:
        return b""
    content = record.marc or json.dumps(record.fields, sort_keys=True).encode()
    return hashlib.sha256(content).digest()[:16]


def is_marked_deleted(record: Record) -> bool:
    """Leader/05 `d`, in MARC 21 and UNIMARC alike; of an authority record also `s` and `x`: split or replaced."""
    return record.marc is not None and (record.marc[5:6] == b"d" or record.marc[5:7] in (b"sz", b"xz"))


def packed_body(record: Record) -> bytes | None:
    body = body_to_json(record)
    return codec.pack(json.dumps(body, separators=(",", ":")).encode()) if body else None


def attachments_in(body: bytes | None) -> tuple[Attachment, ...]:
    """From the `body` column. Most records have none, and then it is not parsed."""
    if body and b'"attachments":' in (written := codec.unpack(body)):
        return fill_from_json(Record(""), json.loads(written)).attachments
    return ()


def record_from_row(row: Row) -> Record:
    """From the values of `RECORD_COLUMNS`."""
    record_id, withdrawn, id_source, revision, record_format, body, marc = row
    record = Record(
        record_id, None, marc and codec.unpack(marc), record_format, None, id_source, revision, withdrawn > 0
    )
    record.mapping = STANDARD
    return fill_from_json(record, json.loads(codec.unpack(body))) if body else record


def numbered_records(rows: Iterable[Row]) -> Iterator[tuple[int, Record]]:
    """From rows that have `seq` before those columns."""
    return ((row[0], record_from_row(row[1:])) for row in rows)
