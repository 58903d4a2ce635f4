"""Logs a record again on the day that one of its embargoes lifts.

Whether a file may go out is decided by the clock at each request. Indexes, harvesters and replicas follow
the change log instead, so they need a new version.
"""

import threading
from datetime import date

from zakros.store.store import Store


def has_lifted_embargoes(store: Store) -> bool:
    sql = "SELECT 1 FROM embargoes WHERE day <= ? LIMIT 1"
    return bool(store.database.connection.execute(sql, (date.today().isoformat(),)).fetchone())


def keep_logging_embargoes(store: Store, stop: threading.Event) -> None:
    """The background process's job."""
    log_lifted_embargoes(store)
    while not stop.wait(1):
        log_lifted_embargoes(store)


def log_lifted_embargoes(store: Store) -> None:
    if not has_lifted_embargoes(store):
        return
    with store.write() as writer:
        execute, today = writer.connection.execute, date.today().isoformat()
        for day, collection, record_id in execute("SELECT * FROM embargoes WHERE day <= ?", (today,)).fetchall():
            latest = store.latest(collection, record_id)
            if latest and any(str(one.embargo) == day for one in latest.record.attachments):
                writer.put(collection, store.whole_version(latest.seq), force=True)
        execute("DELETE FROM embargoes WHERE day <= ?", (today,))
