"""Converts stored UNIMARC records to MARC 21 again, from the originals that were kept, as a step of a migration.

The versions keep their numbers and ids, and get the digests that a new load of the same file would give them.
"""

import sqlite3

import zstandard

from zakros.marc import unimarc
from zakros.marc.structure import build, parse
from zakros.model.record import Record
from zakros.store.versions import codec, content_digest

_UNIMARC = "SELECT seq, digest, replaced_by, original FROM versions WHERE format = ? AND marc NOT NULL AND seq > ?"


def convert_unimarc_again(connection: sqlite3.Connection) -> None:
    # A version that only gained a file has no original, but has the digest of the version that it replaced.
    replaced: dict[bytes, bytes] = {}
    last = 0
    while rows := connection.execute(f"{_UNIMARC} ORDER BY seq LIMIT 500", (unimarc.FORMAT, last)).fetchall():
        for last, digest, replaced_by, own in rows:
            if original := own or replaced.get(digest):
                if replaced_by:
                    replaced[digest] = original
                _convert(connection, last, original)


def _convert(connection: sqlite3.Connection, seq: int, original: bytes) -> None:
    try:
        marc = build(*unimarc.to_marc21(*parse(codec.unpack(original))))
    except (zstandard.ZstdError, ValueError):
        return  # `zakros check` reports the damage; the rest of the library must still open
    changed = (codec.pack_quickly(marc), content_digest(Record("", marc=marc)), seq)
    connection.execute("UPDATE versions SET marc = ?, digest = ? WHERE seq = ?", changed)
