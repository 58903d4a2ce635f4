"""A replaced version kept as its difference from the version that replaced it."""

import json
import sqlite3
import struct
from typing import NamedTuple

import zstandard

from zakros.store.versions import Row, codec

_LENGTHS = struct.Struct("<II")
_CHAIN = """
WITH RECURSIVE chain(link) AS (
    SELECT ? UNION ALL SELECT replaced_by FROM versions JOIN chain ON seq = link WHERE delta NOT NULL
) SELECT delta, body, marc, original FROM versions WHERE seq IN chain ORDER BY seq DESC
"""


class Content(NamedTuple):
    """A version's three large columns, unpacked. One that is NULL is empty."""

    body: bytes
    marc: bytes
    original: bytes

    @classmethod
    def from_columns(cls, columns: Row) -> "Content":
        return cls(*(codec.unpack(column) if column else b"" for column in columns))


def content_of(connection: sqlite3.Connection, seq: int) -> Content:
    newest, *older = connection.execute(_CHAIN, (seq,)).fetchall()
    content = Content.from_columns(newest[1:])
    for delta, *_ in older:
        joined = zstandard.ZstdDecompressor(_dictionary(content)).decompress(delta)
        body_length, marc_length = _LENGTHS.unpack_from(joined)
        marc_start = _LENGTHS.size + body_length
        marc_end = marc_start + marc_length
        content = Content(joined[_LENGTHS.size : marc_start], joined[marc_start:marc_end], joined[marc_end:])
    return content


def delta_of(old: Content, new: Content) -> bytes:
    joined = _LENGTHS.pack(len(old.body), len(old.marc)) + b"".join(old)
    return zstandard.ZstdCompressor(3, _dictionary(new), write_checksum=True).compress(joined)


def _dictionary(content: Content) -> zstandard.ZstdCompressionDict:
    body = content.body
    if b'"links":' in body:  # they are rewritten when a collection is renamed, so no delta may rest on them
        body = json.dumps(json.loads(body).get("fields"), separators=(",", ":")).encode()
    return zstandard.ZstdCompressionDict(body + content.marc + content.original, zstandard.DICT_TYPE_RAWCONTENT)
