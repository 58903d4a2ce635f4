"""The addresses of attachments and of their pages. All are paths without the server's prefix."""

import hashlib
import os
from collections.abc import Iterable
from dataclasses import replace
from urllib.parse import quote

from zakros.config.settings.object_type import ARCHIVE_FORMATS, PAGES_FORMAT
from zakros.fulltext.passages import Passage
from zakros.model.metadata.access import open_attachments
from zakros.model.record import Attachment, Record, StoredFile
from zakros.model.urls import record_path

_MOST_MARKS = 10


def attachment_key(attachment: Attachment) -> str:
    """Tells it from the record's others, and stays when the file is replaced by one of the same name."""
    identity = f"{attachment.format}\n{attachment.language or ''}\n{attachment.name}"
    return hashlib.sha256(identity.encode()).hexdigest()[:12]


def named_apart(attachment: Attachment, others: Iterable[Attachment]) -> Attachment:
    """As `thesis (2).pdf`, if another has its key. A download keeps the name that the file came with."""
    taken, (stem, extension), number = set(map(attachment_key, others)), os.path.splitext(attachment.name), 1
    while attachment_key(attachment) in taken:
        number += 1
        attachment = replace(attachment, name=f"{stem} ({number}){extension}")
    return attachment


def originals(attachment: Attachment) -> list[StoredFile]:
    """Of scanned pages, page 1 first; of an HTML work, its entry page first."""
    return [file for file in attachment.files if file.role == "original"]


def is_paged(attachment: Attachment) -> bool:
    return attachment.format == PAGES_FORMAT


def is_single_tiff(attachment: Attachment) -> bool:
    """One TIFF that was not split into scans. It may still have several pages."""
    return not is_archive(attachment) and [file.media_type for file in attachment.files[:1]] == ["image/tiff"]


def is_archive(attachment: Attachment) -> bool:
    return attachment.format in ARCHIVE_FORMATS


def record_place(collection: str, record_id: str) -> str:
    """What follows /files or /pages for a published record."""
    return record_path(collection, record_id).removeprefix("/record")


def file_tail(attachment: Attachment, file: StoredFile) -> str:
    """The end of a file's address. Only a member of an archive is found by its name."""
    name = file.name if is_archive(attachment) else file.name.replace("/", "_").replace("\\", "_").strip(".") or "file"
    return f"/{attachment_key(attachment)}/{quote(name)}" + ("" if file.role == "original" else f"?as={file.role}")


def file_path(collection: str, record_id: str, attachment: Attachment, file: StoredFile | None = None) -> str:
    return f"/files{record_place(collection, record_id)}{file_tail(attachment, file or attachment.files[0])}"


def page_path(collection: str, record_id: str, attachment: Attachment, number: int = 1) -> str:
    """Opens a page, counted from 1: scans in the page viewer, a PDF in the browser's, an HTML work's nth file."""
    if is_paged(attachment) or is_single_tiff(attachment):
        return f"/pages{record_place(collection, record_id)}/{attachment_key(attachment)}?page={number}"
    if is_archive(attachment):
        return file_path(collection, record_id, attachment, originals(attachment)[number - 1])
    is_pdf = attachment.files[0].media_type == "application/pdf"
    return file_path(collection, record_id, attachment) + (f"#page={number}" if is_pdf else "")


def attachment_link(collection: str, record: Record, attachment: Attachment) -> tuple[str, str]:
    """The one address that stands for an attachment, and the media type of what is there."""
    if is_paged(attachment):
        return page_path(collection, record.id, attachment), "text/html"
    return file_path(collection, record.id, attachment), attachment.files[0].media_type


def passage_place(collection: str, record_id: str, passage: Passage, words: str) -> tuple[str, str, int]:
    """The path that opens a passage, the name of its file, and its page or 0.

    The page viewer marks the typed `words`, and those that matched in their place, as through the thesaurus.
    """
    attachment, number, file, kind = passage.source
    matched = dict.fromkeys(passage.text.text[start:end] for start, end in passage.spans)
    others = [word for word in matched if word.casefold() not in words.casefold().split()]
    marks = quote(" ".join((*others[:_MOST_MARKS], words)), errors="replace")
    if is_paged(attachment):
        return f"{page_path(collection, record_id, attachment, number)}&q={marks}", attachment.name, number
    if is_single_tiff(attachment):
        path = f"{page_path(collection, record_id, attachment, passage.page)}&q={marks}"
    else:
        converted = (one for one in attachment.files if one.role == "web" and passage.page == 1)
        path = file_path(collection, record_id, attachment, next(converted, file))
        path += f"#page={passage.page}" if kind == "pdf" else ""
    return path, file.name, passage.page if kind == "pdf" or passage.page > 1 else 0


def thumbnail_path(collection: str, record: Record) -> str | None:
    """Of a file that anybody may have."""
    for attachment in open_attachments(record):
        if file := next((file for file in attachment.files if file.role == "thumbnail"), None):
            return file_path(collection, record.id, attachment, file)
    return None
