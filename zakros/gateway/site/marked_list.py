"""The records that a reader has marked. A cookie holds the list, so it needs no account."""

import base64
import re
import zlib
from collections.abc import Iterable
from urllib.parse import unquote

from zakros.model.urls import ids_in_path, record_path

COOKIE = "zakros-marked"
MOST_RECORDS = 200
MOST_COOKIE_BYTES = 3500  # browsers drop a cookie of over 4 KB
_MOST_UNPACKED_BYTES = 100_000
_MARK = re.compile(r"[\w%.~-]+/[\w%.~-]+", re.ASCII)


def mark_of(collection: str, record_id: str) -> str:
    """What stands for a record in the list: the end of its address."""
    return record_path(collection, record_id).removeprefix("/record/")


def is_mark(text: str) -> bool:
    return bool(_MARK.fullmatch(text))


def marked_record(mark: str) -> tuple[str, str]:
    """Its collection and id."""
    collection, _, segment = mark.partition("/")
    return unquote(collection), ids_in_path(unquote(segment))[0]


def packed(marks: Iterable[str]) -> str:
    return base64.urlsafe_b64encode(zlib.compress(" ".join(marks).encode(), 9)).decode().rstrip("=")


def unpacked(cookie: str) -> list[str]:
    """A damaged cookie is an empty list."""
    try:
        text = zlib.decompressobj().decompress(base64.urlsafe_b64decode(f"{cookie}=="), _MOST_UNPACKED_BYTES).decode()
    except (ValueError, zlib.error):
        return []
    return list(dict.fromkeys(filter(is_mark, text.split())))[:MOST_RECORDS]
