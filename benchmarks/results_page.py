"""A results page with facets against a plain SRU search of the same words: `python -m benchmarks.results_page FILE`."""

import http.client
import random
import re
import statistics
import sys
import tempfile
import time
from itertools import islice
from pathlib import Path
from urllib.parse import urlencode

from tests.support.running import make_library, serving
from zakros import Library

SEARCHES = 150


def title_words(library: Path) -> list[str]:
    """One or two words from a title, so that each search has hits. No search repeats, so no cache answers one."""
    chance = random.Random(1)
    searches = set()
    for record in islice(Library(library).records("bench"), 5000):
        if words := [word for value in record.fields.get("title", ()) for word in value[0].text.lower().split()]:
            words = [word for word in words if word.isalpha() and len(word) > 3]
            searches.add(" ".join(chance.sample(words, min(len(words), chance.choice((1, 2))))))
    found = sorted(searches - {""})
    return chance.sample(found, min(len(found), SEARCHES + 10))


def timed(connection: http.client.HTTPConnection, address: str, proof: bytes) -> float:
    start = time.perf_counter()
    connection.request("GET", address)
    body = connection.getresponse().read()
    seconds = time.perf_counter() - start
    if not re.search(proof, body):
        sys.exit(f"{address} gave no hits")
    return seconds


def main(file: Path) -> None:
    with tempfile.TemporaryDirectory() as folder, serving(make_library(Path(folder), bench=file)) as server:
        connection = http.client.HTTPConnection("127.0.0.1", server.http_port)
        pairs = []
        for words in title_words(server.library):
            search = urlencode({"version": "1.2", "operation": "searchRetrieve", "query": f'"{words}"'})
            sru = timed(connection, f"/sru?{search}", rb"recordData>")
            pairs.append((sru, timed(connection, f"/search?{urlencode({'q': words})}", rb'id="facet-')))
        connection.close()
    sru_times, page_times = zip(*pairs[10:], strict=True)  # the first ones compile templates and read the facet columns
    print(f"{len(sru_times)} searches for title words, one client")
    for name, summary in (("median", statistics.median), ("mean", statistics.mean)):
        sru, page = summary(sru_times), summary(page_times)
        print(f"{name:6}  SRU {sru * 1000:.1f} ms  results page {page * 1000:.1f} ms  ratio {page / sru:.1f}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
