"""A results page with facets against a plain SRU search of the same words: `python -m benchmarks.results_page FILE`."""

import http.client
import statistics
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from urllib.parse import urlencode

from benchmarks.measuring import load, show
from benchmarks.workload import distinct, word_pairs
from tests.support.running import serving

_SEARCHES = 100
_WARM_UP = 5  # the first pages compile the templates and import numpy


def compare(library: Path, file: Path) -> None:
    """`library` holds the MARC records of `file`."""
    pairs = word_pairs(file)
    kinds = {
        "common word": [word for word, _ in Counter(first for first, _ in pairs).most_common(_SEARCHES)],
        "two words": distinct("{0} {1}", pairs, _SEARCHES),
    }
    with serving(library) as server:
        connection = http.client.HTTPConnection("127.0.0.1", server.http_port)
        for kind, searches in kinds.items():
            times = [_both_ms(connection, words) for words in searches][_WARM_UP:]
            sru_ms, page_ms = (statistics.median(column) for column in zip(*times, strict=True))
            show(f"results page: {kind}", f"{page_ms:.1f} ms, SRU {sru_ms:.1f} ms", page_ms / sru_ms, most=10)
        connection.close()


def _both_ms(connection: http.client.HTTPConnection, words: str) -> tuple[float, float]:
    sru = urlencode({"version": "1.2", "operation": "searchRetrieve", "query": f'"{words}"'})
    page = urlencode({"q": words})
    return _ms(connection, f"/sru?{sru}", b"recordData>"), _ms(connection, f"/search?{page}", b'id="facet-')


def _ms(connection: http.client.HTTPConnection, address: str, sign_of_hits: bytes) -> float:
    start = time.perf_counter()
    connection.request("GET", address)
    body = connection.getresponse().read()
    elapsed = time.perf_counter() - start
    if sign_of_hits not in body:
        sys.exit(f"{address} gave no hits")
    return elapsed * 1000


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        load(Path(folder, "library"), Path(sys.argv[1]))
        compare(Path(folder, "library"), Path(sys.argv[1]))
