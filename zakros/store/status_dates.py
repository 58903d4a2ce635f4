"""The day on which the status of a record's copies was last known to be true."""

import time
from datetime import date

from zakros.model.record import Record
from zakros.store.store import Store
from zakros.store.writer import Writer


def note_complete_load(writer: Writer, collection: str) -> None:
    """A load of the whole catalogue confirms even the records that it leaves unchanged."""
    writer.set_state(f"complete-load:{collection}", int(time.time()))


def status_day(store: Store, collection: str, record: Record) -> date | None:
    """None for a record of another server."""
    if (change := store.latest(collection, record.id)) is None:
        return None
    return date.fromtimestamp(max(change.time or 0, store.state(f"complete-load:{collection}") or 0))
