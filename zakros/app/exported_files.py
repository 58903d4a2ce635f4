"""Takes the files of a repository's export into the store, as attachments."""

import hashlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from zakros.config.configuration import Config
from zakros.model.record import Attachment, StoredFile
from zakros.model.refusal import Refusal
from zakros.store.files import FileStore


class ExportedFiles:
    """The old repository has accepted each file already, so no limit on uploads and no object type refuses one."""

    def __init__(self, config: Config, files: FileStore, keep: bool = True) -> None:
        """Without `keep`, it makes the same attachments and stores nothing."""
        self._config, self._files, self._keep = config, files, keep

    def take(self, path: Path, name: str) -> Attachment:
        from zakros.deposit.files import images
        from zakros.deposit.files.archives import chunks_of
        from zakros.deposit.files.formats import Formats
        from zakros.deposit.files.media_types import media_type_of

        with path.open("rb") as stream:
            digest = hashlib.file_digest(stream, "sha256").hexdigest()
            stream.seek(0)
            self._store(digest, chunks_of(stream))
        media_type, formats = media_type_of(path), Formats(self._config, None)
        format_name, files = (
            formats.fitting(media_type, name),
            [StoredFile(name, digest, path.stat().st_size, media_type)],
        )
        if media_type in images.READABLE:
            with suppress(Refusal):  # a damaged image is still the work's file
                for role, jpeg in images.convert(path, name, media_type, images.LONGER_SIDES).items():
                    files.append(StoredFile(name, hashlib.sha256(jpeg).hexdigest(), len(jpeg), "image/jpeg", role))
                    self._store(files[-1].digest, [jpeg])
        return Attachment(format_name, name, tuple(files))

    def _store(self, digest: str, chunks: Iterable[bytes]) -> None:
        if self._keep and not self._files.path(digest).exists():
            self._files.add(chunks)
