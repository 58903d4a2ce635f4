"""The fields of thousands of records in one list. A field's index there is its *place*."""

from collections.abc import Mapping

import numpy as np

from zakros.marc.structure import ENTRY_SIZE, FIELD_END, LEADER_SIZE
from zakros.model.field_table import Numbers

_ENTRY = np.dtype([("tag", "S3"), ("length", "S4"), ("start", "S5")])


class BulkFields:
    """Of records that are given by their rows."""

    def __init__(self, records: Mapping[int, bytes]) -> None:
        self.irregular: set[int] = set()  # the rows whose fields do not lie as their directory lists them
        directories, bodies = [], []
        for row, marc in records.items():
            end = marc.index(FIELD_END)
            directory, body = marc[LEADER_SIZE:end], marc[end + 1 : -1]
            if len(directory) != ENTRY_SIZE * body.count(FIELD_END) or not body.endswith(FIELD_END):
                self.irregular.add(row)  # it would shift the fields of all later records
                directory = body = b""
            directories.append(directory)
            bodies.append(body)
        entries = np.frombuffer(b"".join(directories), _ENTRY)
        counts = np.array([*map(len, directories)]) // ENTRY_SIZE
        self.rows: Numbers = np.repeat([*records], counts)
        self._contents = b"".join(bodies).replace(b"\0", b" ").split(FIELD_END)  # fixed-width exports pad with zeros
        starts = entries["start"]
        goes_back = (starts[1:] < starts[:-1]) & (self.rows[1:] == self.rows[:-1])
        self.irregular.update(self.rows[1:][goes_back].tolist())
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
