"""Which of a record's files may hold text, and the values that their text gives the index."""

from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import NamedTuple

from zakros.config.settings.object_type import HTML_FORMAT
from zakros.fulltext.texts import Texts
from zakros.model.languages import language_code
from zakros.model.metadata.access import may_have
from zakros.model.record import Attachment, Record, StoredFile
from zakros.model.text import Value, plain
from zakros.store.files import FileStore
from zakros.store.store import Store

_KINDS = {
    "application/pdf": "pdf",
    "text/html": "html",
    "application/xhtml+xml": "html",
    "text/plain": "plain",
    "application/vnd.openxmlformats-officedocument.wordprocessingml.document": "docx",
    "application/vnd.oasis.opendocument.text": "odt",
    **{f"image/{name}": "image" for name in ("tiff", "jpeg", "png", "jp2", "gif", "webp", "bmp")},
}
# A fragment of HTML looks like plain text, and UTF-16 with no byte-order mark like nothing known.
_KINDS_BY_NAME = {".html": "html", ".htm": "html", ".txt": "plain"}
_BATCH_BYTES = 2 << 20  # of packed text; analysing it takes some fifty times as much


class TextSource(NamedTuple):
    attachment: Attachment
    number: int  # among the attachment's originals, from 1
    file: StoredFile
    kind: str


def text_sources(record: Record) -> Iterator[TextSource]:
    for attachment in record.attachments:
        for number, file in enumerate((one for one in attachment.files if one.role == "original"), 1):
            kind = _KINDS.get(file.media_type)
            if file.media_type in ("text/plain", "application/octet-stream"):
                kind = _KINDS_BY_NAME.get(PurePosixPath(file.name).suffix.lower(), kind)
            if kind and not (kind == "image" and attachment.format == HTML_FORMAT):  # a work's icons are no pages
                yield TextSource(attachment, number, file, kind)


def open_text_sources(record: Record) -> Iterator[TextSource]:
    """Those that are searched. One index answers everybody, so it holds only what anybody may read."""
    return (source for source in text_sources(record) if may_have(source.attachment))


def language_of(source: TextSource, record: Record) -> str | None:
    """The file's, or else the record's if it names just one."""
    stated = record.fields.get("language", ())
    return source.attachment.language or (language_code(stated[0][0].text) if len(stated) == 1 and stated[0] else None)


def text_values(record: Record, files: FileStore) -> list[Value]:
    texts, values = Texts(files), []
    for source in open_text_sources(record):
        if text := texts.get(source.file.digest):
            language = language_of(source, record)
            values += [plain(words, language) for part in text.parts for words in (part.text, part.doubts) if words]
    return values


def with_files(store: Store, after: int, until: int) -> Iterator[tuple[int, str, Record]]:
    """The current versions in a stretch of the log that have attachments, each with its number and collection."""
    for version in store.attached(after, until):
        [(record, is_current)] = store.versions([version.seq])
        if is_current:  # it may have been replaced since its lot was read
            yield version.seq, version.collection, record


def within_memory(store: Store, collection: str, after: int, until: int, count: int) -> tuple[int, int]:
    """Cuts a stretch that `Store.stretch` gave, so that the text of its records can be analysed at once."""
    texts, size = Texts(store.files), 0
    for version in store.attached(after, until, collection, replaced_too=True):
        files = (file for attachment in version.attachments for file in attachment.files)
        size += sum(path.stat().st_size for file in files if (path := texts.path(file.digest)).exists())
        if size > _BATCH_BYTES:
            return store.stretch(collection, after, version.seq, count)
    return until, count
