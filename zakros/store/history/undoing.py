"""Takes back a collection's last load or delete, by storing the earlier versions again."""

from dataclasses import dataclass, field, replace

from zakros.model.record import Record
from zakros.store.store import Store
from zakros.store.writer import Writer

_COMMIT_END = "(SELECT min(last_seq) FROM commits WHERE last_seq > after)"
_LAST_RUNS = "SELECT run FROM (SELECT run, max(after) FROM loads GROUP BY collection)"
# The versions that each collection's next `undo` reads.
NEEDED_VERSIONS = f"""
SELECT coalesce(replaces, seq) FROM loads JOIN versions ON seq > after AND seq <= {_COMMIT_END}
WHERE run IN ({_LAST_RUNS})
"""


@dataclass
class Undone:
    command: str
    time: int
    added: int = 0  # records that it had withdrawn
    updated: int = 0
    withdrawn: int = 0  # records that it had added
    left: list[str] = field(default_factory=list)  # the ids of those that have been changed or purged since


def undo(store: Store, writer: Writer, collection: str) -> Undone | None:
    """None if no load is left to take back."""
    execute = writer.connection.execute
    last = execute("SELECT run, command FROM loads WHERE collection = ? ORDER BY after DESC", (collection,)).fetchone()
    if last is None:
        return None
    sql = f"SELECT after, last_seq, time FROM loads JOIN commits ON last_seq = {_COMMIT_END} WHERE run = ? ORDER BY 1"
    commits = execute(sql, last[:1]).fetchall()
    left = []
    for after, until, _ in reversed(commits):
        # Not only the collection's own, since the parts of a withdrawn record go with it wherever they are.
        made = "SELECT seq, replaces, collection, id, digest FROM versions WHERE seq > ? AND seq <= ?"
        for seq, earlier, name, record_id, digest in execute(made, (after, until)).fetchall():
            current = writer.current(name, record_id)
            if current and current.digest == digest and not store.is_erased(earlier):
                _take_back(store, writer, name, seq, earlier, current.seq)
            elif current and (current.digest or earlier):
                left.append(record_id)
    execute("DELETE FROM loads WHERE run = ?", last[:1])
    return Undone(last[1], commits[0][2], *writer.tally(), left)


def forget_loads(writer: Writer, until: int) -> None:
    """Those up to a change can no longer be taken back, except for each collection's last."""
    old = "SELECT run FROM loads WHERE after < ?"
    writer.connection.execute(f"DELETE FROM loads WHERE run IN ({old}) AND run NOT IN ({_LAST_RUNS})", (until,))


def _take_back(store: Store, writer: Writer, collection: str, seq: int, earlier: int | None, current: int) -> None:
    loaded, now = (record for record, _ in store.versions([seq, current]))
    if earlier is None:
        writer.put(collection, Record(loaded.id, id_source=loaded.id_source, withdrawn=True))
        return
    record = store.whole_version(earlier)
    if record.suppressed or not record.withdrawn:  # what was added here since the load stays
        since = {
            key: value
            for key in ("type", "attachments", "links")
            if (value := getattr(now, key)) != getattr(loaded, key)
        }
        record = replace(record, **since)
    writer.put(collection, record)
