"""A file's media type, told from its content."""

import codecs
import mimetypes
import re
from collections.abc import Iterable
from fnmatch import fnmatchcase
from pathlib import Path

UNKNOWN = "application/octet-stream"
_HEAD_BYTES = 1 << 16
_OFFICE = "application/vnd.openxmlformats-officedocument."
# What puremagic misses, misnames or gives under an old name. Text formats are here too, as text is told before it.
_SIGNATURES = [
    (re.compile(pattern, re.DOTALL), media_type)
    for pattern, media_type in (
        (rb"(\xef\xbb\xbf)?[\s\x00]{0,1000}%PDF-\d", "application/pdf"),
        (rb"%!PS", "application/postscript"),
        (rb"\{\\rtf", "application/rtf"),
        (rb"II\+\x00|MM\x00\+", "image/tiff"),
        (rb"\x00\x00\x00\x0cjP  ", "image/jp2"),
        (rb"(RIFF|RF64)....WAVE", "audio/wav"),
        (rb"....ftypM4[AB] ", "audio/mp4"),
        (rb"OggS.{24,80}theora", "video/ogg"),
        (rb"OggS\x00", "audio/ogg"),
        (rb"\xff[\xe2\xe3\xf2\xf3\xfa\xfb]", "audio/mpeg"),
        (rb"\x1f\x8b\x08", "application/gzip"),
        (rb".{257}ustar", "application/x-tar"),
    )
]
_OFFICE_FOLDERS = {
    "word/document.xml": _OFFICE + "wordprocessingml.document",
    "xl/workbook.xml": _OFFICE + "spreadsheetml.sheet",
    "ppt/presentation.xml": _OFFICE + "presentationml.presentation",
}
_MARKUP = (
    (re.compile(r"<!doctype html|<html[\s>]|<body[\s>]", re.IGNORECASE), "text/html"),
    (re.compile(r"<svg[\s>]"), "image/svg+xml"),
    (re.compile(r"<\?xml"), "application/xml"),
)
# Python's own table, so that the machine's mime.types changes nothing.
_BY_EXTENSION = mimetypes.MimeTypes().types_map[True] | {
    ".js": "text/javascript", ".mjs": "text/javascript", ".webp": "image/webp", ".jp2": "image/jp2",
    ".woff": "font/woff", ".woff2": "font/woff2", ".xhtml": "application/xhtml+xml", ".flac": "audio/flac",
}  # fmt: skip


def media_type_of(path: Path) -> str:
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if head.startswith(b"PK\x03\x04"):
        return _zip_type(path, head)
    if known := next((media_type for pattern, media_type in _SIGNATURES if pattern.match(head)), None):
        return known
    if (text := _as_text(head)) is not None:
        is_markup = text.lstrip().startswith("<")
        return next((found for pattern, found in _MARKUP if is_markup and pattern.search(text)), "text/plain")
    import puremagic

    try:
        return next((match.mime_type for match in puremagic.magic_string(head) if match.mime_type), UNKNOWN)
    except (puremagic.PureError, ValueError):
        return UNKNOWN


def claimed_by_name(name: str) -> str:
    return _BY_EXTENSION.get(Path(name).suffix.lower(), UNKNOWN)


def is_among(media_type: str, patterns: Iterable[str]) -> bool:
    return any(fnmatchcase(media_type, pattern) for pattern in patterns)


def is_utf8(path: Path) -> bool:
    with path.open("rb") as file:
        try:
            codecs.getincrementaldecoder("utf-8")().decode(file.read(_HEAD_BYTES))
        except UnicodeDecodeError:
            return False
    return True


def _as_text(head: bytes) -> str | None:
    text = head.decode("utf-16" if head[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", errors="replace")
    return None if re.search(r"[\x00-\x08\x0e-\x19\x1c-\x1f]", text) else text


def _zip_type(path: Path, head: bytes) -> str:
    # OpenDocument and EPUB name their type in a first, uncompressed member.
    if stated := re.match(rb"mimetype(application/(?:epub\+zip|vnd\.oasis\.opendocument\.[a-z-]+))", head[30:]):
        return stated[1].decode()
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - _HEAD_BYTES))
        directory = file.read()
    if b"[Content_Types].xml" in head + directory:
        return next((found for name, found in _OFFICE_FOLDERS.items() if name.encode() in directory), "application/zip")
    return "application/zip"
