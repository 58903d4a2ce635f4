"""An index's folder, and the small file in it that says which build is current and how far it has come."""

import fcntl
import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from dataclasses import field as dataclass_field
from functools import cache
from pathlib import Path

import icu
import Stemmer

from zakros.analysis.ordering import COLUMN_SORTS
from zakros.analysis.words import ANALYSER_VERSION
from zakros.config.configuration import Collection
from zakros.indexer.storage.checksums import Checksums
from zakros.indexer.storage.segments import SUFFIX
from zakros.marc.mapping.mapping import mapping_of
from zakros.model.fields import FieldInfo, default_field, standard_fields
from zakros.store.files import write_atomically

CLUSTER_FILE = "cluster.json"  # in the engine's folder, if the build has an index in a cluster
_FILES_VERSION = 3  # of the lists and the segments
RETIRED = ".retired"  # that file, named after its removed build, until the index is dropped


@dataclass(frozen=True)
class IndexState:
    build: str  # its subfolder
    engine: str
    analyser: str  # an index with another is of no use
    layout: str  # an index with another still answers while it is rebuilt
    hidden: list[str]  # `MarcMapping.secrets`
    seq: int  # the last change applied
    mark: str  # the store's mark for it
    records: int
    removed: int = 0  # versions, since it was built
    marc: bool = False  # some records came as MARC
    committing: bool = False  # the engine may be ahead of `seq`
    segments: list[str] = dataclass_field(default_factory=list)  # the names of their files, the oldest first
    facets: list[str] = dataclass_field(default_factory=list)  # the access points that they have columns for
    languages: list[str] = dataclass_field(default_factory=list)  # the library's; the first gives their order

    def usable_for(self, collection: Collection) -> bool:
        """Not if it holds anything that has since been hidden or made private."""
        return self.analyser == analyser_version() and set(self.hidden).issuperset(mapping_of(collection).secrets)


@cache
def analyser_version() -> str:
    libraries = f"icu {icu.ICU_VERSION} snowball {Stemmer.version()}"
    return f"{ANALYSER_VERSION}.{_FILES_VERSION} {libraries} {_digest([*standard_fields(), *COLUMN_SORTS])}"


def layout_version(collection: Collection) -> str:
    """Changes with the settings that decide what is indexed, but not with labels or a newly found field."""

    def indexed(field: FieldInfo) -> tuple[object, ...]:
        return (field.kind, field.within, field.searchable, field.hidden)

    fields = {**standard_fields(), **collection.shared_fields, **collection.fields}
    unusual = {
        name: indexed(field)
        for name, field in fields.items()
        if name in standard_fields() or indexed(field) != indexed(default_field(name))
    }
    columns = [collection.facet_points, collection.languages]
    return _digest([collection.settings.language, unusual, mapping_of(collection).fingerprint, columns])


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:12]


def library_of(path: Path) -> Path:
    """The library that holds a path inside one of its indexes."""
    return next(folder for folder in path.parents if folder.parts[-2:] == ("data", "indexes")).parents[1]


class IndexBusy(Exception):
    """Another process is writing the index."""


class IndexFolder:
    def __init__(self, root: Path, collection: str) -> None:
        self.path = root / "data" / "indexes" / collection
        self.state_file = self.path / "state.json"

    def read(self) -> IndexState | None:
        try:
            written = json.loads(self.state_file.read_bytes())
            digest = written.pop("digest", None)
            return IndexState(**written) if digest in (None, _digest(written)) else None
        except (OSError, ValueError, TypeError, AttributeError):
            return None

    def write(self, state: IndexState) -> None:
        write_atomically(self.state_file, json.dumps(asdict(state) | {"digest": _digest(asdict(state))}))

    def engine_folder(self, build: str) -> Path:
        return self.path / build / "engine"

    def lists_file(self, build: str) -> Path:
        return self.path / build / "lists.sqlite"

    def report_damage(self, build: str) -> None:
        """Whoever next brings the index up to date rebuilds it."""
        with suppress(OSError):
            self.path.mkdir(parents=True, exist_ok=True)
            (self.path / f"{build}.damaged").touch()

    def is_damaged(self, build: str) -> bool:
        gone = not self.lists_file(build).exists() or not self.engine_folder(build).exists()
        return gone or (self.path / f"{build}.damaged").exists() or self.checksums(build).is_broken()

    def checksums(self, build: str) -> Checksums:
        return Checksums(self.path / build)

    def put_checksums(self, build: str) -> None:
        """Once its writer has closed."""
        engine = self.engine_folder(build)
        local = [] if (engine / CLUSTER_FILE).exists() else engine.iterdir()
        files = [file for file in local if file.is_file() and not file.name.lower().endswith("lock")]
        self.checksums(build).put([self.lists_file(build), *files, *(self.path / build).glob(f"*{SUFFIX}")])

    def remove_old_segments(self, state: IndexState) -> None:
        """Those that later ones have taken in, and the ranks made for them. A search that has them open reads on."""
        kept = {name.removesuffix(SUFFIX) for name in state.segments}
        for file in (self.path / state.build).glob("[0-9]*"):
            if file.name.partition(".")[0] not in kept:
                file.unlink(missing_ok=True)

    @contextmanager
    def locked(self, wait: bool = True) -> Iterator[None]:
        """One writer at a time. The lock ends with its process."""
        self.path.mkdir(parents=True, exist_ok=True)
        with (self.path / "lock").open("w") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
            except BlockingIOError:
                raise IndexBusy from None
            yield
