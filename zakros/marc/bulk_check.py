"""`structure.is_sound` for hundreds of records at once, at a fraction of its cost."""

import numpy as np

from zakros.marc.structure import ENTRY_SIZE, FIELD_END, LEADER_SIZE


def all_sound(records: list[bytes]) -> bool:
    """Whether every record is sound and has its fields in the directory's order. Each ends in its terminator."""
    sizes = np.array([*map(len, records)])
    stops = sizes.cumsum()
    starts = stops - sizes
    terminators = np.flatnonzero(np.frombuffer(b"".join(records), np.uint8) == ord(FIELD_END))
    first, past = terminators.searchsorted(starts), terminators.searchsorted(stops)
    counts = past - first - 1  # a record's first terminator ends its directory
    if counts.min() < 1 or (terminators[past - 1] != stops - 2).any():
        return False
    bases = terminators[first] + 1 - starts
    if (bases != LEADER_SIZE + ENTRY_SIZE * counts + 1).any():
        return False
    leaders = b"".join([record[:LEADER_SIZE] for record in records])
    entries = b"".join([record[LEADER_SIZE : base - 1] for record, base in zip(records, bases.tolist(), strict=True)])
    before = np.delete(terminators, past - 1)
    return (
        leaders.isascii()
        and entries.isascii()
        and _column_is(leaders, range(5), sizes)
        and _column_is(leaders, range(12, 17), bases)
        and _column_is(entries, range(3, 7), np.delete(terminators, first) - before)
        and _column_is(entries, range(7, 12), before + 1 - np.repeat(starts + bases, counts))
    )


def _column_is(rows: bytes, places: range, expected: np.ndarray) -> bool:
    """Whether these places of each row hold the expected number in decimal digits."""
    table = np.frombuffer(rows, np.uint8).reshape(len(expected), -1)
    numbers = np.zeros(len(expected), np.int32)
    for place in places:
        digits = table[:, place] - ord("0")
        if digits.max() > 9:
            return False
        numbers = numbers * 10 + digits
    return bool((numbers == expected).all())
