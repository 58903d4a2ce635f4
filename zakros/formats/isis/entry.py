"""A CDS/ISIS record as a master file or an export holds it: numbered fields of undecoded bytes."""

from typing import NamedTuple


class Entry(NamedTuple):
    mfn: int
    position: str
    fields: list[tuple[int, bytes]]
    raw: bytes
    deleted: bool = False
    leader: bytes = b""  # only an export has one
    mended: str = ""
