"""The library's collections as sources, for whoever may see them."""

import asyncio
import hmac
import secrets
import time
from collections.abc import Callable, Mapping, Sequence

from broker.merged_source import MergedSource
from catalog.config import Collection, Config
from catalog.description import Description
from catalog.diagnostics import Diagnostic
from catalog.record import Record
from catalog.source import ANONYMOUS, Reader, Source
from catalog.store import Store
from indexer.live_index import LiveIndex
from indexer.local_source import LocalSource
from indexer.workload import Workload

_SIGNED_IN_SECONDS = 30  # HTTP Basic sends the password with every request, and argon2 is slow on purpose


class LibraryDirectory:
    def __init__(
        self, current_config: Callable[[], Config], store: Store, authenticate: Callable[[str, str], Reader | None]
    ) -> None:
        self._current_config = current_config
        self._store = store
        self._authenticate = authenticate
        self._workload = Workload()
        self._indexes: dict[str, LiveIndex] = {}
        self._config: Config | None = None
        self._sources: dict[str, Source] = {}
        self._merged: dict[tuple[str, ...], MergedSource] = {}
        self._signed_in: dict[bytes, tuple[float, Reader]] = {}
        self._secret = secrets.token_bytes(16)
        self._signing_in = asyncio.Semaphore(1)
        self.node_id = store.node_id

    @property
    def config(self) -> Config:
        config = self._current_config()
        if config is not self._config:
            self._sources = {name: self._source(config, collection) for name, collection in config.collections.items()}
            self._config, self._merged = config, {}
        return config

    def collections(self, reader: Reader = ANONYMOUS) -> Mapping[str, Description]:
        return {name: self._sources[name].describe() for name in _visible(self.config, reader)}

    def open(self, names: Sequence[str] = (), reader: Reader = ANONYMOUS) -> Source:
        config = self.config
        named = [self._collection(config, name, reader).name for name in names if name.casefold() != "default"]
        everything = len(named) < len(names) or not names
        chosen = tuple(_visible(config, reader) if everything else dict.fromkeys(named))
        key = ("Default" if everything else "+".join(chosen), *chosen)
        if key not in self._merged:
            if len(self._merged) > 1000:
                self._merged.clear()
            self._merged[key] = MergedSource(key[0], {name: self._sources[name] for name in chosen}, config)
        return self._merged[key]

    async def record(self, collection: str, record_id: str, reader: Reader = ANONYMOUS) -> Record | None:
        found = self._collection(self.config, collection, reader)
        record = self._store.get(found.name, record_id)
        return record and record.without(found.hidden)

    async def sign_in(self, name: str, password: str) -> Reader:
        key = hmac.digest(self._secret, repr((name, password)).encode(), "sha256")
        until, reader = self._signed_in.get(key, (0.0, ANONYMOUS))
        if time.monotonic() < until:
            return reader
        async with self._signing_in:  # each check takes 64 MB
            found = await asyncio.to_thread(self._authenticate, name, password)
        if found is None:
            raise Diagnostic("login-refused", name)
        self._signed_in[key] = time.monotonic() + _SIGNED_IN_SECONDS, found
        return found

    def keep_up(self) -> None:
        """Call a few times a second."""
        for name, collection in self.config.collections.items():
            if name in self._indexes:
                self._indexes[name].keep_up(collection)

    def _source(self, config: Config, collection: Collection) -> Source:
        index = self._indexes.setdefault(collection.name, LiveIndex(config.root, collection.name))
        return LocalSource(config, collection, self._store, index, self._workload)

    def _collection(self, config: Config, name: str, reader: Reader) -> Collection:
        collection = config.find(name)
        if collection is None:
            raise Diagnostic("unknown-database", name)
        if collection.settings.login and not reader.may_read(collection.name):
            raise Diagnostic("database-forbidden", name)
        return collection


def _visible(config: Config, reader: Reader) -> list[str]:
    return [name for name, one in config.collections.items() if not one.settings.login or reader.may_read(name)]
