"""Renames or drops all that the store holds of a collection."""

import json
from dataclasses import replace

from zakros.config.configuration import Collection, Config, make_collection
from zakros.store.history.erasing import erase_versions, tables_with
from zakros.store.store import Store
from zakros.store.versions import codec
from zakros.store.writer import Writer

_DROPPED = "dropped"  # the state that has, for each dropped collection, the settings that its deletions go out under
# A collection's states have keys such as `follow:NAME` and `follow:NAME:FILE`.
_OWN_STATES = "instr(key, ':') AND substr(key, instr(key, ':') + 1) || ':' GLOB ?1 || ':*'"


def rename_collection(store: Store, writer: Writer, old: str, new: str) -> None:
    """Records keep their numbers and dates, so indexes, harvesters and replicas see no change."""
    execute = writer.connection.execute
    if head := store.head(new):  # the deletions of a dropped collection make way
        _rename_rows(writer, new, f"{new} (dropped at {head})")
    if new in (dropped := store.state(_DROPPED) or {}):
        writer.set_state(_DROPPED, {name: kept for name, kept in dropped.items() if name != new})
    _rename_rows(writer, old, new)
    _rename_rights(writer, old, new)
    execute(f"DELETE FROM state WHERE {_OWN_STATES}", (new,))
    kind = "substr(key, 1, instr(key, ':'))"
    execute(
        f"UPDATE state SET key = {kind} || ?2 || substr(key, instr(key, ':') + length(?1) + 1) WHERE {_OWN_STATES}",
        (old, new),
    )


def drop_collection(store: Store, writer: Writer, collection: Collection) -> set[str]:
    """Leaves a deletion for each record, and erases the rest. Gives the digests of the files that they had."""
    name, execute = collection.name, writer.connection.execute
    writer.doubt_all(name)
    writer.withdraw_unconfirmed(name)
    # A suppressed record counts as withdrawn already, so erasing its content leaves a deletion.
    files = erase_versions(
        writer, "collection = ? AND (replaced_by NOT NULL OR body NOT NULL OR original NOT NULL)", name
    )
    for table in tables_with(writer, "collection"):
        if table != "versions":
            execute(f"DELETE FROM {table} WHERE collection = ?", (name,))
    execute(f"DELETE FROM state WHERE {_OWN_STATES}", (name,))
    # No collection can have that name. Taken out of the list instead, it could leave it empty, which means all.
    _rename_rights(writer, name, f"{name} (dropped)")
    dropped = {other: kept for other, kept in (store.state(_DROPPED) or {}).items() if other != name}
    if store.head(name) and not collection.settings.login:
        dropped[name] = {"former_names": collection.settings.former_names}
    writer.set_state(_DROPPED, dropped)
    return files


def dropped_collections(store: Store, config: Config) -> Config:
    """The public collections that were dropped. They are listed nowhere, but their deletions still go out."""
    collections = {
        name: make_collection(config.root, name, table, {}, config.settings, config.types)
        for name, table in (store.state(_DROPPED) or {}).items()
        if name not in config.collections
    }
    return replace(config, collections=collections)


def _rename_rows(writer: Writer, old: str, new: str) -> None:
    execute = writer.connection.execute
    for table in tables_with(writer, "collection"):
        execute(f"UPDATE {table} SET collection = ? WHERE collection = ?", (new, old))
    linked = [
        (seq, json.loads(written))
        for seq, body in execute("SELECT seq, body FROM versions WHERE body NOT NULL")
        if b'"links":' in (written := codec.unpack(body))
    ]
    for seq, body in linked:
        if links := [link for link in body.get("links", ()) if link["collection"] == old]:
            for link in links:
                link["collection"] = new
            packed = codec.pack(json.dumps(body, separators=(",", ":")).encode())
            execute("UPDATE versions SET body = ? WHERE seq = ?", (packed, seq))


def _rename_rights(writer: Writer, old: str, new: str) -> None:
    for account, written in writer.connection.execute("SELECT name, collections FROM accounts").fetchall():
        if old in (names := json.loads(written)):
            rights = json.dumps(sorted({new if name == old else name for name in names}))
            writer.connection.execute("UPDATE accounts SET collections = ? WHERE name = ?", (rights, account))
