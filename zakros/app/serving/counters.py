"""Numbers in memory that all of a server's processes share.

Each process has a row that only it writes, so no lock is needed. Its replacement counts on in that row.
"""

import mmap
from bisect import bisect_left
from collections.abc import Iterator
from enum import IntEnum
from http import HTTPStatus
from itertools import product

from zakros.model.diagnostics import codes
from zakros.server.service import Served

OTHER = "other"
# Labels come only from these lists, so no client can make the metrics grow or name a collection in them.
OPERATIONS = {
    "z3950": ("init", "search", "present", "scan", "sort", "delete", "close", "connection"),
    "sru": ("searchRetrieve", "scan", "explain"),
    "oai": ("Identify", "ListMetadataFormats", "ListSets", "GetRecord", "ListIdentifiers", "ListRecords"),
    "web": (
        "home", "search", "suggest", "browse", "record", "files", "pages", "thesaurus", "deposit", "review",
        "collections", "feed", "static", "healthz", "metrics", "connection",
    ),
}  # fmt: skip
BUCKET_SECONDS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30)
_OUTCOMES = (
    "ok", "protocol-error", "dropped", *codes(), *(str(status.value) for status in HTTPStatus if status >= 400), OTHER,
)  # fmt: skip


class Cell(IntEnum):
    HEARTBEATS = 0  # none until the worker answers on both ports
    Z3950_CONNECTIONS = 1
    HTTP_CONNECTIONS = 2
    LOST_LINES = 3
    RESTARTS = 4


_KINDS = [(protocol, operation) for protocol, known in OPERATIONS.items() for operation in (*known, OTHER)]
_COUNTS = {(*kind, outcome): at for at, (kind, outcome) in enumerate(product(_KINDS, _OUTCOMES), len(Cell))}
_TIMING_CELLS = len(BUCKET_SECONDS) + 2  # the total of seconds, each bucket, and all that are longer
_TIMINGS = {kind: len(Cell) + len(_COUNTS) + at * _TIMING_CELLS for at, kind in enumerate(_KINDS)}
_ROW_CELLS = len(Cell) + len(_COUNTS) + len(_TIMINGS) * _TIMING_CELLS


class Row:
    def __init__(self, cells: "memoryview[float]") -> None:
        self.cells = cells

    def count(self, served: Served) -> None:
        protocol, operation, _, _, outcome, seconds, _ = served
        if (timing := _TIMINGS.get((protocol, operation))) is None:
            operation, timing = OTHER, _TIMINGS[protocol, OTHER]
        cells = self.cells
        cells[_COUNTS.get((protocol, operation, outcome)) or _COUNTS[protocol, operation, OTHER]] += 1
        cells[timing] += seconds
        cells[timing + 1 + bisect_left(BUCKET_SECONDS, seconds)] += 1


class Counters:
    """Make it before the fork."""

    def __init__(self, processes: int) -> None:
        cells = memoryview(mmap.mmap(-1, 8 * _ROW_CELLS * processes)).cast("d")
        self.rows = [Row(cells[at * _ROW_CELLS : (at + 1) * _ROW_CELLS]) for at in range(processes)]

    def totals(self) -> "Totals":
        return Totals(map(sum, zip(*(row.cells.tolist() for row in self.rows), strict=True)))


class Totals(list[float]):
    def requests(self) -> Iterator[tuple[tuple[str, str, str], float]]:
        return ((labels, self[at]) for labels, at in _COUNTS.items() if self[at])

    def timings(self) -> Iterator[tuple[tuple[str, str], float, list[float]]]:
        """The labels, the total of seconds, and the count in each bucket."""
        for labels, at in _TIMINGS.items():
            if any(buckets := self[at + 1 : at + _TIMING_CELLS]):
                yield labels, self[at], buckets
