"""What is wrong with the stored versions of records, and with their change log."""

from collections.abc import Iterator

import zstandard

from zakros.store.store import Store
from zakros.store.versions import ERASED, RECORD_COLUMNS, codec, content_digest, record_from_row

UNREADABLE = (zstandard.ZstdError, ValueError, LookupError, TypeError, AttributeError, MemoryError)
_BROKEN_CHAINS = """
SELECT own.collection, own.id FROM versions own
LEFT JOIN versions later ON later.seq = own.replaced_by LEFT JOIN versions earlier ON earlier.seq = own.replaces
WHERE (own.replaced_by NOT NULL AND (later.replaces, later.id) IS NOT (own.seq, own.id))
   OR (own.replaces NOT NULL AND earlier.replaced_by IS NOT own.seq)
"""


def version_problems(store: Store) -> Iterator[str]:
    execute = store.database.connection.execute
    columns = f"seq, collection, digest, original, delta NOT NULL, {RECORD_COLUMNS}"
    for seq, collection, digest, original, is_delta, *row in execute(
        f"SELECT {columns} FROM versions WHERE NOT ({ERASED} AND replaced_by NOT NULL)"
    ):
        try:
            if original:
                codec.unpack(original)
            whole = content_digest(store.versions([seq])[0][0] if is_delta else record_from_row(row)) == digest
        except UNREADABLE:
            whole = False
        if not whole:
            yield f"{collection}: record {row[0]}: a stored version is damaged"
    for collection, record_id in execute(_BROKEN_CHAINS):
        yield f"{collection}: record {record_id}: its history has a gap"
    last = "SELECT (SELECT max(seq) FROM versions) IS (SELECT max(last_seq) FROM commits)"
    if not execute(last).fetchone()[0]:
        yield "the change log does not end where its last commit did"
