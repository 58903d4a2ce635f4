"""Gives back the space of replaced versions, in three steps as they age.

A version is first kept as a delta, then erased, and at last its row is removed. The row outlasts the content, because
indexes, result sets and harvests that are under way know a version by its number.
"""

import json
from collections.abc import Iterable, Mapping

from zakros.store.deltas import Content, content_of, delta_of
from zakros.store.history.erasing import erase_versions
from zakros.store.history.undoing import NEEDED_VERSIONS, forget_loads
from zakros.store.store import COMPACTED, Store
from zakros.store.versions import attachments_in
from zakros.store.writer import Writer

_DELTAS_AT_ONCE = 2000  # so that other writers are not kept waiting
_NOT_NEEDED = "seq NOT IN temp.needed"


def erase_replaced(writer: Writer, until: int, needed: Iterable[int]) -> tuple[int, set[str]]:
    """Erases the versions that were replaced up to a change. Gives their number, and the digests of their files.

    The `needed` versions stay, as do those that `undo` needs and the last of a withdrawn deposit.
    """
    execute = writer.connection.execute
    forget_loads(writer, until)
    last_published = (
        "SELECT old.seq, old.format, old.body FROM versions new JOIN versions old ON old.seq = new.replaces "
        "WHERE new.withdrawn AND new.replaced_by IS NULL AND old.body NOT NULL"
    )
    made_here = [seq for seq, made, body in execute(last_published) if made == "deposit" or attachments_in(body)]
    execute("DROP TABLE IF EXISTS temp.needed")
    # With all later versions of the same records, since a delta rests on the next version.
    later = "SELECT replaced_by FROM versions JOIN chain ON seq = link WHERE replaced_by NOT NULL"
    chain = f"WITH RECURSIVE chain(link) AS (SELECT value FROM json_each(?) UNION {NEEDED_VERSIONS} UNION {later})"
    execute(f"CREATE TEMP TABLE needed AS {chain} SELECT link FROM chain", (json.dumps([*needed, *made_here]),))
    where = f"replaced_by <= ? AND coalesce(body, marc, original, delta) NOT NULL AND {_NOT_NEEDED}"
    (count,) = execute(f"SELECT count(*) FROM versions WHERE {where}", (until,)).fetchone()
    return count, erase_versions(writer, where, until)


def remove_erased(store: Store, writer: Writer, until: int, indexed: Mapping[str, int]) -> int:
    """Removes the rows of erased versions that were replaced up to a change. Call it after `erase_replaced`.

    `indexed` has the last change that each index has applied. A record's first row stays, to date its entry.
    """
    execute = writer.connection.execute
    where = f"replaced_by <= ? AND replaces NOT NULL AND digest = x'' AND {_NOT_NEEDED}"
    rows = execute(f"SELECT seq, collection, replaced_by FROM versions WHERE {where}", (until,))
    removed = [seq for seq, collection, replaced_by in rows if replaced_by <= indexed.get(collection, until)]
    for seq in removed:
        earlier, later = execute("SELECT replaces, replaced_by FROM versions WHERE seq = ?", (seq,)).fetchone()
        execute("DELETE FROM versions WHERE seq = ?", (seq,))
        execute("UPDATE versions SET replaced_by = ? WHERE seq = ?", (later, earlier))
        execute("UPDATE versions SET replaces = ? WHERE seq = ?", (earlier, later))
    if removed:
        writer.set_state(COMPACTED, max(until, store.compacted_until()))
    return len(removed)


def keep_as_deltas(store: Store) -> int:
    """Stores each replaced version as its difference from the next, where that halves it. Gives their number."""
    sql = (
        "SELECT seq, replaced_by, body, marc, original FROM versions WHERE seq > ? AND replaced_by NOT NULL "
        "AND NOT withdrawn AND coalesce(body, marc) NOT NULL ORDER BY seq LIMIT ?"
    )
    count = after = 0
    while True:
        with store.write() as writer:
            rows = writer.connection.execute(sql, (after, _DELTAS_AT_ONCE)).fetchall()
            count += sum(_keep_as_delta(writer, seq, later, columns) for seq, later, *columns in rows)
        if len(rows) < _DELTAS_AT_ONCE:
            return count
        after = rows[-1][0]


def _keep_as_delta(writer: Writer, seq: int, later: int, columns: list[bytes | None]) -> bool:
    content = Content.from_columns(columns)
    if b'"attachments":' in content.body or b'"links":' in content.body:
        return False  # files and links are looked for in the bodies of all versions
    delta = delta_of(content, content_of(writer.connection, later))
    if 2 * len(delta) > sum(len(column) for column in columns if column):
        return False
    sql = "UPDATE versions SET body = NULL, marc = NULL, original = NULL, delta = ? WHERE seq = ?"
    writer.connection.execute(sql, (delta, seq))
    return True
