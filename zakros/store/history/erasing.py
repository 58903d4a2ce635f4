"""Erases records with their history. Each version keeps only its id and its place in the log."""

import json
from collections.abc import Iterable

from zakros.model.record import CHILD, PARENT, Record
from zakros.store.parts import Place, goes_with_its_parent
from zakros.store.store import Store
from zakros.store.versions import PURGED, attachments_in
from zakros.store.writer import Writer

# While this state is set, the store's free space may hold erased text, and so may the indexes that it names.
TRACES = "traces"
_HISTORY = """
WITH RECURSIVE chain(link) AS (SELECT ? UNION SELECT replaces FROM versions JOIN chain ON seq = link)
SELECT link FROM chain
"""
_EMPTY = (
    "digest = x'', authority = '', revision = NULL, format = '', "
    "body = NULL, marc = NULL, original = NULL, delta = NULL"
)


def purge(writer: Writer, collection: str, record_id: str) -> set[str]:
    """Leaves a deletion that tells replicas to do the same. Gives the digests of the files that the record had."""
    execute = writer.connection.execute
    done = "SELECT 1 FROM versions WHERE collection = ? AND id = ? AND replaced_by IS NULL AND format = ? AND withdrawn"
    if not execute(done, (collection, record_id, PURGED)).fetchone():
        writer.put(collection, Record(record_id, format=PURGED, withdrawn=True), force=True)
    for table in tables_with(writer, "collection", "id"):
        if table not in ("versions", "submissions"):  # a submission's id is its own
            execute(f"DELETE FROM {table} WHERE collection = ? AND id = ?", (collection, record_id))
    deletion = writer.current(collection, record_id)
    return erase_versions(writer, f"seq IN ({_HISTORY})", deletion and deletion.replaces)


def erase_versions(writer: Writer, where: str, *parameters: object) -> set[str]:
    """Gives the digests of their files."""
    execute = writer.connection.execute
    bodies = execute(f"SELECT body FROM versions WHERE body NOT NULL AND {where}", parameters)
    files = {file.digest for (body,) in bodies for attachment in attachments_in(body) for file in attachment.files}
    execute(f"UPDATE versions SET {_EMPTY} WHERE {where}", parameters)
    return files


def with_parts(store: Store, places: Iterable[Place]) -> list[Place]:
    """These records, and the parts that belong to no other record, such as a book's pages, published or not."""
    found = dict.fromkeys(places)
    waiting = list(found)
    while waiting:
        links = [link for change in store.history(*waiting.pop()) for link in change.record.links]
        for part in dict.fromkeys((link.collection, link.id) for link in links if link.relation == CHILD):
            versions = (change.record for change in store.history(*part))
            last = next((record for record in versions if record.suppressed or not record.withdrawn), None)
            if part not in found and last and goes_with_its_parent(last.format, last.type):
                parents = {(link.collection, link.id) for link in last.links if link.relation == PARENT}
                if parents and parents <= found.keys():
                    found[part] = None
                    waiting.append(part)
    return list(found)


def unused_files(store: Store, digests: set[str]) -> set[str]:
    """Those that no stored version names."""
    versions = store.attached(replaced_too=True) if digests else ()
    return digests - {file.digest for one in versions for attachment in one.attachments for file in attachment.files}


def has_traces(store: Store) -> bool:
    return bool(store.state(TRACES))


def tables_with(writer: Writer, *columns: str) -> list[str]:
    """The store's tables that have all of these columns, so that a table which is added later is not forgotten."""
    sql = (
        "SELECT one.name FROM sqlite_master one JOIN pragma_table_info(one.name) own WHERE one.type = 'table' "
        "AND own.name IN (SELECT value FROM json_each(?)) GROUP BY 1 HAVING count(*) = ?"
    )
    return [name for (name,) in writer.connection.execute(sql, (json.dumps(columns), len(columns)))]
