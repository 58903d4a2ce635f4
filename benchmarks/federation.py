"""A search of eight slow targets against a search of one: `python -m benchmarks.federation records.mrc`."""

import statistics
import sys
import tempfile
import time
from contextlib import ExitStack
from itertools import islice
from pathlib import Path

from benchmarks.clients import sru
from benchmarks.measuring import load, show
from benchmarks.workload import distinct, records_in, word_pairs
from tests.support.connecting import connect
from tests.support.relay import relay
from tests.support.running import make_library, serving

TARGETS = 8
DELAY_SECONDS = 0.2
_RECORDS = 5_000
_SEARCHES = 12
_WARM_UP = 2
ADDRESSES = {"Z39.50": "z3950://127.0.0.1:{}/bench", "SRU": "http://127.0.0.1:{}/bench"}


def compare(scratch: Path, file: Path) -> None:
    """Each target is a relay that holds every request back, in front of one real server."""
    part = scratch / "part.mrc"
    part.write_bytes(b"".join(islice(records_in(file), _RECORDS)))
    load(scratch / "target", part, "--engine", "tantivy")
    searches = distinct("dc.title = {0}", word_pairs(part), _WARM_UP + _SEARCHES)
    with ExitStack() as stack:
        target = stack.enter_context(serving(scratch / "target"))
        relays = [stack.enter_context(relay(target.z3950_port, DELAY_SECONDS)) for _ in range(TARGETS)]
        for protocol, address in ADDRESSES.items():
            centre = make_library(scratch / protocol)
            for number, line in enumerate(relays):
                connect(centre, f"t{number}", address.format(line.port))
            with serving(centre) as server:
                (one, hits), (every, all_hits) = (_timed(server.http_port, at, searches) for at in ("/sru/t0", "/sru"))
            if not hits or all_hits != TARGETS * hits:
                sys.exit(f"{protocol}: one target has {hits} hits and all have {all_hits}, so some did not answer")
            show(
                f"{TARGETS} slow targets, {protocol}", f"{every:.0f} ms, one target {one:.0f} ms", every / one, most=1.5
            )


def _timed(port: int, path: str, searches: list[str]) -> tuple[float, int]:
    """The median milliseconds for the count and ten records, and the hits of all the searches."""
    client, times, hits = sru(port, path), [], 0
    for search in searches:
        start = time.perf_counter()
        hits += client(search)
        times.append(1000 * (time.perf_counter() - start))
    return statistics.median(times[_WARM_UP:]), hits


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        compare(Path(folder), Path(sys.argv[1]))
