"""A library's folder, opened: its configuration as the files now stand, and its store."""

import fcntl
import logging
import os
import time
import weakref
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from zakros.app.read_only import readable
from zakros.config.configuration import (
    LIBRARY_FILE,
    Collection,
    Config,
    check_collection_name,
    collection_file,
    config_files,
    make_collection,
)
from zakros.config.failing_closed import ConfigFiles
from zakros.config.settings.library import LibrarySettings
from zakros.config.settings.reading import Table, read_table, read_toml
from zakros.model.errors import ZakrosError
from zakros.model.metadata.authority import AUTHORITY_FIELDS, HEADING_FIELDS
from zakros.model.text import Value
from zakros.store.file_moves import carry_out, has_plan
from zakros.store.files import write_atomically
from zakros.store.locking import network_file_system
from zakros.store.stamps import Glance, Stamp, stamp_of
from zakros.store.store import Store

if TYPE_CHECKING:
    from zakros.indexer.building.builder import Progress
    from zakros.indexer.building.head_start import HeadStart
    from zakros.search.directory import LibraryDirectory

log = logging.getLogger(__name__)
_RECHECK_SECONDS, _SECONDS_A_FILE, _LONGEST_RECHECK_SECONDS = 0.25, 0.002, 0.9
_MOVE = "the store can be damaged there, so move the library to a local disk"
_OPEN_AGAIN = "check what it hides, and then write login = false there to make them public"


class Workspace:
    def __init__(self, root: Path) -> None:
        self.root = Path(root).absolute()
        self._stands_for: Path | None = None  # a read-only library
        if has_plan(self.root):  # a command was killed before it had moved its files
            with closing(Store(self.root).database) as database, database.transaction() as connection:
                carry_out(connection, self.root)
        self._glance_at_folder = Glance(self.root / "collections")
        self._folder_stamp = self._glance_at_folder()
        self._stamps = self._file_stamps()
        config_files(Path(root))  # refuses a folder that is no library, by the name that was given
        self._files = ConfigFiles(self.root)
        self._config = self._files.read()
        self._checked, self._recheck_seconds = time.monotonic(), _RECHECK_SECONDS

    @classmethod
    def create(cls, root: Path, languages: Sequence[str]) -> "Workspace":
        from zakros.app.config_files import library_text

        read_table(LibrarySettings, {"languages": list(languages)}, "--languages")
        if (root / LIBRARY_FILE).exists():
            raise ZakrosError(f"{root} is already a library")
        (root / "collections").mkdir(parents=True, exist_ok=True)
        (root / "types").mkdir(exist_ok=True)
        Store(root).database.close()
        write_atomically(root / LIBRARY_FILE, library_text(root.resolve().name, languages))
        return cls(root)

    @classmethod
    def for_reading(cls, root: Path, with_indexes: bool = True) -> "Workspace":
        """Also of a read-only library, as it is at this moment."""
        with ExitStack() as stack:
            workspace = cls(place := stack.enter_context(readable(root, with_indexes)))
            if place != root:
                workspace._stands_for = root
                weakref.finalize(workspace, stack.pop_all().close)
        return workspace

    @cached_property
    def store(self) -> Store:
        if kind := network_file_system(self.root / "data"):
            log.warning("%s is on a network file system (%s); %s", self.root, kind, _MOVE)
        return Store(self.root)

    def follow_replaced_store(self) -> bool:
        """Lets go of the store if another stands in its place, as after a restore. True if it did."""
        if not self.store.database.is_replaced() or not self.store.database.path.exists():
            return False
        store = Store(self.root)
        store.database.close()
        self.store = store
        return True

    @property
    def config(self) -> Config:
        """A file with a mistake counts as it last was when good."""
        # Commands replace a file, which changes its folder and so shows at once. Editors may write in place.
        now, folder_stamp = time.monotonic(), self._glance_at_folder()
        if folder_stamp != self._folder_stamp or now - self._checked > self._recheck_seconds:
            if (stamps := self._file_stamps()) != self._stamps:
                self._config = self._files.read_past_mistakes()
                self._stamps = stamps
            self._checked, self._folder_stamp = now, folder_stamp
            self._recheck_seconds = min(_RECHECK_SECONDS + len(stamps) * _SECONDS_A_FILE, _LONGEST_RECHECK_SECONDS)
        return self._config

    def directory(self) -> "LibraryDirectory":
        """For one event loop."""
        from zakros.app.clients import dial
        from zakros.model.source import Requester
        from zakros.search.directory import LibraryDirectory

        def authenticate(name: str, password: str) -> Requester | None:
            from zakros.accounts import users as accounts

            return accounts.authenticate(self.store, name, password)

        return LibraryDirectory(lambda: self.config, self.store, authenticate, dial)

    def local_collections(self) -> list[Collection]:
        """Those whose records are in the store."""
        collections = self.config.collections.values()
        return [one for one in collections if not (one.settings.source and one.settings.source.searched_live)]

    def collection_to_be(self, name: str, changes: Table | None = None) -> Collection:
        """As it is, or as a first load would make it; with `changes`, as it would be with these keys set."""
        known = self.config.find(name)
        if known and not changes:
            return known
        library = read_toml(path := self.root / LIBRARY_FILE)
        settings = read_table(LibrarySettings, library, path)  # first, so that a bad default is blamed on this file
        name = known.name if known else name
        own = read_toml(collection_file(self.root, name)) if known else {}
        table = (own or self._in_place_of_lost(name)) | (changes or {})
        return make_collection(self.root, name, table, library.get("defaults", {}), settings, self.config.types)

    def writable(self, name: str) -> None:
        """Refuses a collection whose records are not this library's to change."""
        if self._stands_for:
            raise ZakrosError(f"{self._stands_for} is read-only; nothing was changed")
        collection = self.config.find(name)
        source = collection.settings.source if collection else None
        if source and source.searched_live:
            raise ZakrosError(f"{name} is searched live on another server and holds no records here")
        if source and source.kind == "replica":
            raise ZakrosError(f"{name} is a read-only replica; change its records at the origin")

    def configure(
        self,
        name: str,
        table: Mapping[str, object],
        fields: Iterable[str] = (),
        labels: Mapping[str, Value] | None = None,
    ) -> Collection:
        """Make a collection's file, or set these keys in it (None removes one), and list these fields there."""
        from zakros.app.config_files import collection_text

        check_collection_name(name)
        with self._config_lock():
            config = self._files.read()
            known = config.find(name)
            name = known.name if known else name
            path = collection_file(self.root, name)
            old = path.read_bytes() if known else None
            if (not known or path in config.lost_files) and (closed := self._in_place_of_lost(name)):
                log.warning("%s was missing or empty, so its records now need a login; %s", path, _OPEN_AGAIN)
                table = {**closed, **table}
            if text := collection_text(name, old, table, fields, labels or {}):
                write_atomically(path, text)
            self._config = self._files.read()
        return self._config.collections[name]

    def update_index(
        self, name: str, progress: "Progress | None" = None, head_start: "HeadStart | None" = None, wait: bool = True
    ) -> None:
        """Unless `wait`, an index that another process is working on is left to it."""
        from zakros.indexer.building.builder import IndexBuilder
        from zakros.indexer.engine import is_service
        from zakros.indexer.storage.state import IndexBusy

        if self._stands_for and is_service(self.config.collection(name).settings.engine):
            return  # its index in the cluster is the library's own, and no copy
        builder = IndexBuilder(self.store, lambda: self.fresh_config().collection(name), progress, head_start)
        if not builder.is_current():
            self._list_authority_fields(name)
            with suppress(IndexBusy):
                builder.update(wait=wait)

    def fresh_config(self) -> Config:
        self._checked = 0
        return self.config

    def _list_authority_fields(self, name: str) -> None:
        """The first release took authority records for books, and listed the fields of books in their file."""
        from zakros.thesaurus.references import holds_authorities

        if self.config.collection(name).fields.keys().isdisjoint(HEADING_FIELDS) and holds_authorities(
            self.store, name
        ):
            self.configure(name, {}, AUTHORITY_FIELDS)

    def _in_place_of_lost(self, name: str) -> Table:
        """What closes a collection that has stored records and no settings."""
        committed = Store(self.root)  # a load's own connection would also see the records that it is adding
        with closing(committed.database):
            return self._files.in_place_of_lost(collection_file(self.root, name)) if committed.count(name) else {}

    @contextmanager
    def _config_lock(self) -> Iterator[None]:
        (self.root / "data").mkdir(exist_ok=True)
        with (self.root / "data" / "config.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            yield

    def _file_stamps(self) -> dict[str, Stamp | None]:
        """Every process asks about once a second, so with hundreds of files even making a `Path` of each would show."""
        paths = [f"{self.root}/{LIBRARY_FILE}"]
        for folder in ("collections", "types"):
            with suppress(OSError):
                paths += [entry.path for entry in os.scandir(f"{self.root}/{folder}") if entry.name.endswith(".toml")]
        return {path: stamp_of(path) for path in paths}
