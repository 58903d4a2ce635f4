"""When each record was entered and last changed.

MARC says so in 008/00-05 and 005, which keep the dates of the library's own system. Where a record does not, its
dates are those of its first and its present version in the store.
"""

import re
from array import array
from bisect import bisect_left
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from zakros.config.configuration import Collection
from zakros.marc.structure import control_field
from zakros.model.record_dates import moment
from zakros.store.store import Store
from zakros.store.versions import codec

_DAY = r"(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])"
_ENTERED = re.compile(rf"\d\d{_DAY}", re.ASCII)
_CHANGED = re.compile(rf"[12]\d{{3}}{_DAY}(?:\d{{6}})?", re.ASCII)
_USUAL_DELAY = timedelta(days=2)  # from a change in the library's system to its load
_PUBLISHED = """
SELECT seq, first, replaces, marc FROM versions
JOIN (SELECT id, min(seq) AS first FROM versions WHERE collection = ?1 GROUP BY id) USING (id)
WHERE collection = ?1 AND seq <= ?2 AND coalesce(replaced_by > ?2, 1) AND NOT withdrawn
"""


class RecordDates(NamedTuple):
    """Three columns: the numbers of the versions, and their moments."""

    seqs: "array[int]"
    entered: "array[int]"
    changed: "array[int]"


def record_dates(store: Store, collection: Collection, at: int) -> RecordDates:
    """Of the records that were published once change `at` was made."""
    execute = store.database.connection.execute
    commits = execute("SELECT last_seq, time FROM commits ORDER BY last_seq").fetchall()
    ends, times = [last for last, _ in commits], [datetime.fromtimestamp(time, UTC) for _, time in commits]
    stored, lately = [moment(time) for time in times], [moment(time - _USUAL_DELAY) for time in times]
    private = {tag for tag, field in collection.settings.tags.items() if not field}
    dates = RecordDates(array("q"), array("q"), array("q"))
    for seq, first, earlier, packed in execute(_PUBLISHED, (collection.name, at)):
        marc = codec.unpack(packed) if packed else b""
        commit, first_stored = bisect_left(ends, seq), stored[bisect_left(ends, first)]
        entered = 0 if "008" in private else _entered(marc, first_stored)
        changed = 0 if "005" in private else _changed(marc)
        if changed and earlier and changed < lately[commit] and _changed_without_005(store, seq, marc):
            changed = 0
        dates.seqs.append(seq)
        dates.entered.append(entered or first_stored)
        dates.changed.append(changed or stored[commit])
    return dates


def _entered(marc: bytes, first_stored: int) -> int:
    """008 has no century, so it is the last that does not lie in the future."""
    if not (found := marc and _ENTERED.match(control_field(marc, b"008"))):
        return 0
    century = "20" if 2000 + int(found[0][:2]) <= first_stored // 10**10 + 1 else "19"
    return int(f"{century}{found[0]}000000")


def _changed(marc: bytes) -> int:
    found = marc and _CHANGED.match(control_field(marc, b"005"))
    return int(found[0].ljust(14, "0")) if found else 0


def _changed_without_005(store: Store, seq: int, marc: bytes) -> bool:
    """As after an edit made here, or in a system that does not keep 005 up."""
    while same := store.earlier_with_same_data(seq):
        seq = same
    (earlier,) = store.database.connection.execute("SELECT replaces FROM versions WHERE seq = ?", (seq,)).fetchone()
    before = store.versions([earlier])[0][0].marc if earlier else None
    return before is not None and _changed(before) == _changed(marc)
