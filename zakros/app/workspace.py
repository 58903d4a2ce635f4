"""A library's folder, opened: its configuration as the files now stand, and its store."""

import fcntl
import logging
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from zakros.config.configuration import (
    LIBRARY_FILE,
    Collection,
    Config,
    check_collection_name,
    collection_file,
    config_files,
    load_config,
    make_collection,
)
from zakros.config.settings.library import LibrarySettings
from zakros.config.settings.reading import ConfigError, read_table, read_toml
from zakros.model.errors import ZakrosError
from zakros.model.text import Value
from zakros.store.files import write_atomically
from zakros.store.stamps import Glance, Stamp, stamp_of
from zakros.store.store import Store

if TYPE_CHECKING:
    from zakros.indexer.building.builder import Progress
    from zakros.indexer.building.head_start import HeadStart
    from zakros.search.directory import LibraryDirectory

log = logging.getLogger(__name__)
_RECHECK_SECONDS = 0.25


class Workspace:
    def __init__(self, root: Path) -> None:
        self.root = Path(root).absolute()
        self._glance_at_folder = Glance(self.root / "collections")
        self._folder_stamp = self._glance_at_folder()
        self._stamps = self._file_stamps()
        self._config = load_config(Path(root) if not (self.root / LIBRARY_FILE).exists() else self.root)
        self._checked = time.monotonic()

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

    @cached_property
    def store(self) -> Store:
        return Store(self.root)

    @property
    def config(self) -> Config:
        """After a mistake in a file, the last good one."""
        # Commands replace a file, which changes its folder and so shows at once. Editors may write in place.
        now, folder_stamp = time.monotonic(), self._glance_at_folder()
        if folder_stamp != self._folder_stamp or now - self._checked > _RECHECK_SECONDS:
            if (stamps := self._file_stamps()) != self._stamps:
                try:
                    self._config = load_config(self.root)
                except ConfigError as error:
                    log.warning("%s; going on with the last good configuration", error)
                self._stamps = stamps
            self._checked, self._folder_stamp = now, folder_stamp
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

    def collection_to_be(self, name: str) -> Collection:
        """As it is, or as a first load would make it."""
        if known := self.config.find(name):
            return known
        path = self.root / LIBRARY_FILE
        table = read_toml(path)
        settings = read_table(LibrarySettings, table, path)  # first, so that a bad default is blamed on this file
        return make_collection(self.root, name, {}, table.get("defaults", {}), settings)

    def writable(self, name: str) -> None:
        """Refuses a collection whose records are not this library's to change."""
        collection = self.config.find(name)
        source = collection.settings.source if collection else None
        if source and source.searched_live:
            raise ZakrosError(f"{name} is searched live on another server and holds no records here")
        if source and source.kind == "replica":
            raise ZakrosError(f"{name} is a read-only replica; change its records at the origin")

    def configure(
        self, name: str, table: Mapping[str, Any], fields: Iterable[str] = (), labels: Mapping[str, Value] | None = None
    ) -> Collection:
        """Make a collection's file, or set these keys in it (None removes one), and list these fields there."""
        from zakros.app.config_files import collection_text

        check_collection_name(name)
        with self._config_lock():
            known = load_config(self.root).find(name)
            name = known.name if known else name
            path = collection_file(self.root, name)
            old = path.read_bytes() if known else None
            if text := collection_text(name, old, table, fields, labels or {}):
                write_atomically(path, text)
            self._config = load_config(self.root)
        return self._config.collections[name]

    def update_index(
        self, name: str, progress: "Progress | None" = None, head_start: "HeadStart | None" = None, wait: bool = True
    ) -> None:
        """Unless `wait`, an index that another process is working on is left to it."""
        from zakros.indexer.building.builder import IndexBuilder
        from zakros.indexer.storage.state import IndexBusy

        builder = IndexBuilder(self.store, lambda: self.fresh_config().collection(name), progress, head_start)
        if not builder.is_current():
            with suppress(IndexBusy):
                builder.update(wait=wait)

    def fresh_config(self) -> Config:
        self._checked = 0
        return self.config

    @contextmanager
    def _config_lock(self) -> Iterator[None]:
        (self.root / "data").mkdir(exist_ok=True)
        with (self.root / "data" / "config.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            yield

    def _file_stamps(self) -> dict[Path, Stamp | None]:
        return {path: stamp_of(path) for path in config_files(self.root)}
