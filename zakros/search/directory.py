"""The library's collections as sources, for whoever may see them."""

import asyncio
import hmac
import secrets
import time
from collections.abc import Callable, Mapping, Sequence

from zakros.config.configuration import Collection, Config
from zakros.indexer.searching.live_index import LiveIndex
from zakros.indexer.searching.local_source import LocalSource
from zakros.indexer.workload import Workload
from zakros.marc.mapping.mapping import public_view
from zakros.model.description import Description
from zakros.model.diagnostics import Diagnostic
from zakros.model.record import Record
from zakros.model.source import ANONYMOUS, Requester, Source
from zakros.search.merged_source import MergedSource, mark_of
from zakros.search.remote.connection import Dial
from zakros.search.remote.remotes import Remotes
from zakros.search.remote.replica_source import ReplicaSource
from zakros.search.remote.source import RemoteSource
from zakros.search.waiting import WaitingLine
from zakros.store.store import Store
from zakros.thesaurus.references import holds_authorities

_KEPT_UP_AT_ONCE = 3
_NAMES_REMEMBERED = 1000
_SIGNED_IN_SECONDS = 30  # HTTP Basic sends the password with every request, and argon2 is slow on purpose


class LibraryDirectory:
    def __init__(
        self,
        current_config: Callable[[], Config],
        store: Store,
        authenticate: Callable[[str, str], Requester | None],
        dial: Dial,
    ) -> None:
        self._current_config = current_config
        self._store = store
        self._authenticate = authenticate
        self._workload = Workload()
        self._indexes: dict[str, LiveIndex] = {}
        self._arranged: Mapping[str, Collection] = {}
        self._round: list[str] = []  # the indexes that `keep_up` comes to next
        self._config: Config | None = None
        self._sources: dict[str, Source] = {}
        self._owners: dict[str, Collection] = {}  # a collection of a connected node has no file of its own
        self._merged: dict[object, MergedSource] = {}  # by reader and names
        self._signed_in: dict[bytes, tuple[float, Requester]] = {}
        self._signed_in_at = 0
        self._authorities: set[str] = set()
        self._empty = False  # whether some collection has no record yet
        self._arranged_at = 0
        self._secret = secrets.token_bytes(16)
        self._signing_in = asyncio.Semaphore(1)
        self._waiting_to_sign_in = WaitingLine()
        self.node_id = store.node_id
        self.remotes = Remotes(dial, self.node_id)

    @property
    def config(self) -> Config:
        return self._current()

    def _current(self) -> Config:
        config = self._current_config()
        # A first load makes a collection's file before it commits the records that show their kind.
        if config is not self._config or (self._empty and self._store.database.commits_seen() != self._arranged_at):
            self._arrange(config)
        return config

    def collections(self, reader: Requester = ANONYMOUS) -> Mapping[str, Description]:
        self._current()
        return {name: self._sources[name].describe() for name in self._visible(reader)}

    def authority_collections(self, reader: Requester = ANONYMOUS) -> Mapping[str, Description]:
        self._current()
        return {name: self._sources[name].describe() for name in self._visible(reader, authorities=True)}

    def open(self, names: Sequence[str] = (), reader: Requester = ANONYMOUS) -> Source:
        config, key = self._current(), (reader, *names)
        if key not in self._merged:
            if len(self._merged) * max(len(names), 1) > _NAMES_REMEMBERED:
                self._merged.clear()
            self._merged[key] = self._merge(config, names, reader)
        return self._merged[key]

    def _merge(self, config: Config, names: Sequence[str], reader: Requester) -> MergedSource:
        given = [name for name in names if name.casefold() != "default"]
        named = [found for name in given for found in self._named(config, name, reader)]
        everything = len(given) < len(names) or not names
        sources = {name: self._sources[name] for name in (*(self._visible(reader) if everything else ()), *named)}
        own = {name: self._sources[name] for name in self._visible(reader, authorities=True)}
        authorities = MergedSource("+".join(own), own, config, self._store) if own else None
        return MergedSource("Default" if everything else "+".join(sources), sources, config, self._store, authorities)

    async def record(self, collection: str, record_id: str, reader: Requester = ANONYMOUS) -> Record | None:
        for name in self._named(self.config, collection, reader):
            if isinstance(source := self._sources[name], RemoteSource):
                record = await source.record(record_id, via=(mark_of(self.node_id, name),))
            else:
                record = self._store.get(name, record_id)
            if record and not (shown := public_view(record, self._owners[name])).withdrawn:
                return shown
        return None

    async def sign_in(self, name: str, password: str) -> Requester:
        key = hmac.digest(self._secret, repr((name, password)).encode(), "sha256")
        if (changes := self._store.database.commits_seen()) != self._signed_in_at:  # such as a new password
            self._signed_in, self._signed_in_at = {}, changes
        until, reader = self._signed_in.get(key, (0.0, ANONYMOUS))
        if time.monotonic() < until:
            return reader
        with self._waiting_to_sign_in.joined(self.config.limits):
            async with self._signing_in:  # each check takes 64 MB
                found = await asyncio.to_thread(self._authenticate, name, password)
        if found is None:
            raise Diagnostic("login-refused", name)
        if changes == self._signed_in_at:
            self._signed_in[key] = time.monotonic() + _SIGNED_IN_SECONDS, found
        return found

    def keep_up(self) -> None:
        """Call a few times a second."""
        collections = self.config.collections
        self._round = self._round or list(self._indexes)
        for name in [self._round.pop() for _ in self._round[:_KEPT_UP_AT_ONCE]]:
            if name in collections and name in self._indexes:
                self._indexes[name].keep_up(collections[name])
        if self.remotes.keep_up():
            self._config = None

    def members(self, name: str) -> list[str]:
        """The collections that a name stands for: a connected node's name stands for all of its own."""
        return self._named(self.config, name, Requester(everywhere=True))

    async def describe_remotes(self) -> None:
        """For a command, which has no `keep_up` to learn the fields of a server that was never asked."""
        self._current()
        await self.remotes.refresh_unknown()
        self._config = None

    def _arrange(self, config: Config) -> None:
        self.remotes.configure(config)
        remote, origins = self.remotes.collections(config), self.remotes.origins()
        self._sources, self._owners, self._authorities, self._empty = {}, {}, set(), False
        self._arranged_at = self._store.database.commits_seen()
        # After a drop or a rename, a name may come to stand for other records.
        before = {name: one.first_name for name, one in self._arranged.items()}
        same = {name for name, one in config.collections.items() if before.get(name) == one.first_name}
        self._indexes = {name: index for name, index in self._indexes.items() if name in same}
        self._arranged = config.collections
        for name, collection in config.collections.items():
            if collection.settings.source and collection.settings.source.searched_live:
                own: dict[str, Source] = {key: one.source for key, one in remote.items() if one.owner is collection}
            else:
                if (authorities := holds_authorities(self._store, name)) is None:
                    self._empty = True
                elif authorities:
                    self._authorities.add(name)
                local = self._source(config, collection)
                own = {name: ReplicaSource(local, origins[name]) if name in origins else local}
            self._sources |= own
            self._owners |= dict.fromkeys(own, collection)
        self._config, self._merged = config, {}

    def _source(self, config: Config, collection: Collection) -> LocalSource:
        index = self._indexes.setdefault(collection.name, LiveIndex(config.root, collection.name))
        return LocalSource(config, collection, self._store, index, self._workload)

    def _named(self, config: Config, name: str, reader: Requester) -> list[str]:
        """The collection of that name in any letter case, or all those of the node connected under it."""
        if name in self._owners:
            owner, found = self._owners[name], [name]
        elif configured := config.find(name):
            owner, found = configured, [known for known, one in self._owners.items() if one is configured]
        elif found := [known for known in self._owners if known.casefold() == name.casefold()]:
            owner = self._owners[found[0]]
        else:
            raise Diagnostic("unknown-database", name)
        if owner.settings.login and not reader.may_read(owner.name):
            raise Diagnostic("database-forbidden", name)
        return found

    def _visible(self, reader: Requester, authorities: bool = False) -> list[str]:
        readable = (name for name, one in self._owners.items() if not one.settings.login or reader.may_read(one.name))
        return [name for name in readable if (name in self._authorities) == authorities]
