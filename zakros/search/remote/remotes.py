"""The collections that a library has on other servers, as its configuration and those servers now stand."""

import asyncio
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from zakros.config.configuration import Collection, Config
from zakros.config.settings.source import SourceSettings
from zakros.model.description import Description
from zakros.model.text import Value, pick, plain
from zakros.search.remote.connection import Connection, Dial, Server, remote_folder
from zakros.search.remote.replica_source import Origin
from zakros.search.remote.seen_records import SeenRecords
from zakros.search.remote.source import RemoteSource


class Remote(NamedTuple):
    source: RemoteSource
    owner: Collection  # whose file names its server; that of a whole node has several


class Remotes:
    def __init__(self, dial: Dial, node_id: str) -> None:
        self._dial = dial
        self._node_id = node_id
        self._connections: dict[tuple[str, SourceSettings, int], Connection] = {}
        self._refreshing: dict[Connection, asyncio.Task[None]] = {}
        self._retired: list[Server] = []
        self._closing: set[asyncio.Task[None]] = set()
        self._seen: SeenRecords | None = None

    def configure(self, config: Config) -> None:
        """A connection whose settings have not changed stays open."""
        earlier, self._connections = self._connections, {}
        for name, collection in config.collections.items():
            settings = collection.settings.source
            if settings and (settings.searched_live or (settings.kind == "replica" and not settings.files)):
                key = name, settings, config.limits.remote_reply_bytes
                known = earlier.pop(key, None)
                server = known.server if known else self._dial(settings, config.limits)
                self._connections[key] = known or Connection(config.root, name, settings, server)
        self._retired += (connection.server for connection in earlier.values())

    def origins(self) -> dict[str, Origin]:
        """For each replica that has no files, the collection that has them."""
        replicas = (one for one in self._connections.values() if not one.settings.searched_live)
        return {one.name: Origin(one.server.source(None), one.availability) for one in replicas}

    def collections(self, config: Config) -> dict[str, Remote]:
        taken = {name.casefold() for name in config.collections}
        remotes = {}
        for connection, found in self._reachable():
            owner = config.collections[connection.name]
            name, theirs = owner.name, found or connection.server.source(None).describe()
            if found and connection.settings.kind == "zakros":
                if (name := f"{owner.name}-{found.name}").casefold() in taken:
                    continue
                taken.add(name.casefold())
            theirs = _with_own_fields(theirs, owner)
            client = connection.server.source(theirs if found else None)
            self._seen = self._seen or SeenRecords(remote_folder(config.root) / "seen.sqlite")
            source = RemoteSource(
                client, _shown(theirs, name, owner), owner, config, self._seen, connection.availability
            )
            remotes[name] = Remote(source, owner)
        return remotes

    def keep_up(self) -> bool:
        """Starts the refreshes that are due. True if `collections` has changed."""
        while self._retired:
            self._closing.add(task := asyncio.create_task(self._retired.pop().close()))
            task.add_done_callback(self._closing.discard)
        self._refreshing = {connection: task for connection, task in self._refreshing.items() if not task.done()}
        for connection in self._connections.values():
            connection.availability.reread()
        changed = False
        for connection in self._live():
            changed |= connection.reread()
            if connection not in self._refreshing and connection.claim_refresh():
                self._refreshing[connection] = asyncio.create_task(connection.refresh())
        return changed

    async def refresh_unknown(self) -> None:
        """Asks the servers that have never described themselves, as after a file was written by hand."""
        unknown = [connection for connection in self._live() if connection.descriptions is None]
        await asyncio.gather(*(connection.refresh() for connection in unknown))
        for connection in unknown:
            connection.reread()

    async def close(self) -> None:
        for task in self._refreshing.values():
            task.cancel()
        for connection in self._connections.values():
            connection.availability.close()
        servers = (*self._retired, *(connection.server for connection in self._connections.values()))
        await asyncio.gather(*(server.close() for server in servers))

    def _live(self) -> list[Connection]:
        return [connection for connection in self._connections.values() if connection.settings.searched_live]

    def _reachable(self) -> Iterator[tuple[Connection, Description | None]]:
        """To what a node passes on from others, only the shortest way is taken, and none that leads through here."""
        offered = [
            (connection, one)
            for connection in self._live()
            for one in (connection.descriptions if connection.descriptions is not None else [None])
        ]
        shortest: dict[str, Description] = {}
        for _, one in offered:
            if one and one.route and not any(step.startswith(f"{self._node_id}/") for step in one.route):
                shortest[one.route[-1]] = min(shortest.get(one.route[-1], one), one, key=lambda way: len(way.route))
        for connection, one in offered:
            passed_on = one and len(one.route) > 1 and connection.settings.kind == "zakros"
            if not (one and passed_on) or shortest.get(one.route[-1]) is one:
                yield connection, one


def _with_own_fields(theirs: Description, owner: Collection) -> Description:
    """A field listed in the collection's file is added to those that the server told of, or takes the place of one."""
    own = {name: field for name, field in owner.fields.items() if not field.hidden}
    points = {**theirs.points, **{name: field for name, field in own.items() if field.searchable}}
    return replace(theirs, fields={**theirs.fields, **own}, points=points)


def _shown(theirs: Description, name: str, owner: Collection) -> Description:
    # Another server's use numbers and index names must not change what this library's mean.
    fields, points = (
        {
            key: field if key in owner.fields else replace(field, use=(), cql=())
            for key, field in described.items()
            if key not in owner.hidden
        }
        for described in (theirs.fields, theirs.points)
    )
    label = _label(theirs, name, owner)
    summary = (name == owner.name and owner.summary) or theirs.summary
    return Description(
        name, label, summary, fields, points, theirs.records, owner.settings.legacy_charset, True, route=theirs.route
    )


def _label(theirs: Description, name: str, owner: Collection) -> Value:
    """Many libraries have "Theses", so a server's own label is followed by whose it is."""
    if name == owner.name and (owner.label != plain(name) or not any(text.text for text in theirs.label)):
        return owner.label
    return tuple(text._replace(text=f"{text.text} ({pick(owner.label, text.lang, ()).text})") for text in theirs.label)
