"""The text of a file, kept under the file's digest. It is derived: what is missing is read again."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import zstandard

from zakros.store.files import FileStore, write_atomically
from zakros.store.versions import codec


class Part(NamedTuple):
    """A page, or some paragraphs of a file that has no pages. The index takes it as one value."""

    page: int  # from 1; 0 where there are none
    text: str
    keys: str = ""  # its tokens, so that a passage is found without analysing the whole file
    packs: list[str] | None = None  # of a scan: the Tesseract languages that it was read in, at first none
    doubts: str = ""  # other readings of some words; searched, but not shown


@dataclass
class FileText:
    parts: list[Part] = field(default_factory=list)
    problem: str = ""
    limits: str = ""  # those in force when the problem came; with others, the file is tried again
    # The last change when it was saved, and the store's mark for it. Versions up to there were indexed without it.
    seq: int = 0
    mark: str = ""

    @property
    def has_words(self) -> bool:
        return any(part.keys for part in self.parts)


class Texts:
    def __init__(self, files: FileStore) -> None:
        # A submission's texts are inside its folder, and so are deleted with it.
        self.folder = files.folder.with_name("texts") if files.folder.name == "files" else files.folder / "texts"
        self._places = FileStore(self.folder)

    def path(self, digest: str) -> Path:
        return self._places.path(digest)

    def get(self, digest: str) -> FileText | None:
        try:
            stored = json.loads(codec.unpack(self.path(digest).read_bytes()))
            return FileText(**stored | {"parts": [Part(*part) for part in stored["parts"]]})
        except (FileNotFoundError, zstandard.ZstdError, ValueError, TypeError, KeyError):
            return None

    def put(self, digest: str, text: FileText) -> None:
        write_atomically(self.path(digest), codec.pack(json.dumps(vars(text), ensure_ascii=False).encode()))
