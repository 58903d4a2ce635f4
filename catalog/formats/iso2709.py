"""MARC records in ISO 2709."""

from collections.abc import Iterator
from typing import BinaryIO

from catalog.formats.events import Event, Found, Opened, ReadOptions, Reject
from catalog.marc.structure import RECORD_END, control_field, is_sound
from catalog.record import Record


def recognises(head: bytes) -> bool:
    return head[:5].isdigit() and b"\x1e" in head


def record_from_bytes(raw: bytes) -> Record:
    authority = control_field(raw, b"003").strip()
    return Record(control_field(raw, b"001").strip(), marc=raw, format="marc", authority=authority)


def read(stream: BinaryIO, name: str, options: ReadOptions) -> Iterator[Event]:
    yield Opened(name, "marc", "utf-8")
    rest, number, offset = b"", 0, 0
    while block := stream.read(1 << 20):
        *pieces, rest = (rest + block).split(RECORD_END)
        for piece in pieces:
            raw = piece + RECORD_END
            number += 1
            position = f"record {number}, byte {offset}"
            offset += len(raw)
            yield Found(position, record_from_bytes(raw)) if is_sound(raw) else Reject(position, "damaged", raw)
