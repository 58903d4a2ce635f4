"""Which of a record's files may hold text, and the values that their text gives the index."""

import json
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import NamedTuple

from zakros.config.settings.object_type import HTML_FORMAT
from zakros.fulltext.texts import Texts
from zakros.model.languages import language_code
from zakros.model.record import Attachment, Record, StoredFile
from zakros.model.text import Value, plain
from zakros.store.files import FileStore
from zakros.store.store import Store
from zakros.store.versions import codec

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


def language_of(source: TextSource, record: Record) -> str | None:
    """The file's, or else the record's if it names just one."""
    stated = record.fields.get("language", ())
    return source.attachment.language or (language_code(stated[0][0].text) if len(stated) == 1 and stated[0] else None)


def text_values(record: Record, files: FileStore) -> list[Value]:
    texts, values = Texts(files), []
    for source in text_sources(record):
        if text := texts.get(source.file.digest):
            language = language_of(source, record)
            values += [plain(words, language) for part in text.parts for words in (part.text, part.doubts) if words]
    return values


def with_files(store: Store, after: int, until: int) -> Iterator[tuple[int, str, Record]]:
    """The current versions in a stretch of the log that have attachments, each with its number and collection."""
    where = "seq > ? AND seq <= ? AND replaced_by IS NULL AND body NOT NULL"
    # In lots, so that no read stays open while the caller works or writes.
    sql = f"SELECT seq, collection, body FROM versions WHERE {where} ORDER BY seq LIMIT 200"
    while rows := store.database.connection.execute(sql, (after, until)).fetchall():
        for seq, collection, body in rows:
            if b'"attachments":' in codec.unpack(body):
                [(record, is_current)] = store.versions([seq])
                if is_current:  # it may have been replaced since its lot was read
                    yield seq, collection, record
        after = rows[-1][0]


def within_memory(store: Store, collection: str, after: int, until: int, count: int) -> tuple[int, int]:
    """Cuts a stretch that `Store.stretch` gave, so that the text of its records can be analysed at once."""
    texts, size = Texts(store.files), 0
    sql = "SELECT seq, body FROM versions WHERE collection = ? AND seq > ? AND seq <= ? ORDER BY seq"
    for taken, (seq, body) in enumerate(store.database.connection.execute(sql, (collection, after, until)), 1):
        if body and b'"attachments":' in (written := codec.unpack(body)):
            files = (file for one in json.loads(written).get("attachments", ()) for file in one["files"])
            size += sum(path.stat().st_size for file in files if (path := texts.path(file["digest"])).exists())
            if size > _BATCH_BYTES:
                return seq, taken
    return until, count
