"""The fields of thousands of records in one list. A field's index there is its *place*."""

from collections.abc import Mapping

import numpy as np

from catalog.field_table import Numbers
from catalog.marc.structure import ENTRY_SIZE, FIELD_END, LEADER_SIZE

_ENTRY = np.dtype([("tag", "S3"), ("length", "S4"), ("start", "S5")])


class BulkFields:
    """Of records that are given by their rows."""

    def __init__(self, records: Mapping[int, bytes]) -> None:
        directories, bodies = [], []
        for marc in records.values():
            end = marc.index(FIELD_END)
            directories.append(marc[LEADER_SIZE:end])
            bodies.append(marc[end + 1 : -1])
        entries = np.frombuffer(b"".join(directories), _ENTRY)
        counts = np.array([*map(len, directories)]) // ENTRY_SIZE
        self.rows: Numbers = np.repeat([*records], counts)
        self._contents = b"".join(bodies).replace(b"\0", b" ").split(FIELD_END)  # fixed-width exports pad with zeros
        starts = entries["start"]
        goes_back = (starts[1:] < starts[:-1]) & (self.rows[1:] == self.rows[:-1])
        self.disordered = set(self.rows[1:][goes_back].tolist())  # their fields lie in another order than their tags
        tags = entries["tag"].astype("S4").view(">u4")
        order = tags.argsort(kind="stable")
        groups = np.split(order, np.flatnonzero(np.diff(tags[order])) + 1)
        self.places = {int(tags[some[0]]).to_bytes(4)[:3].decode("latin-1"): some for some in groups if len(some)}

    def contents(self, places: Numbers) -> list[bytes]:
        return [*map(self._contents.__getitem__, places.tolist())]

    def rows_with(self, tag: str) -> set[int]:
        return set(self.rows[self.places[tag]].tolist()) if tag in self.places else set()

    def leave_out(self, rows: set[int]) -> None:
        kept = ~np.isin(self.rows, [*rows])
        self.places = {tag: left for tag, places in self.places.items() if len(left := places[kept[places]])}

    def first_of_each_row(self, tag: str) -> dict[int, str]:
        if tag not in self.places:
            return {}
        places = self.places[tag][::-1]
        return dict(zip(self.rows[places].tolist(), map(bytes.decode, self.contents(places)), strict=True))
