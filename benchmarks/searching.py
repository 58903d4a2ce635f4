"""Search speed, against Zebra and between the engines."""

import random
import statistics
import sys
from functools import partial
from pathlib import Path

from benchmarks import zebra
from benchmarks.clients import in_turn, per_second, sru, z3950
from benchmarks.measuring import own_mb, show
from benchmarks.workload import CQL, PQF, Pair, distinct
from tests.support.running import serving


def against_zebra(library: Path, zebra_folder: Path, pairs: list[Pair]) -> None:
    with zebra.serving(zebra_folder) as zebra_port, serving(library, workers=None) as server:
        ratios = compare("Zebra", zebra_port, "Zakros", server.z3950_port, pairs, 350, least=1.3)
        show("geometric mean", "", statistics.geometric_mean(ratios), least=1.75)
        for protocol, connect, patterns in (("Z39.50", z3950, list(PQF.values())), ("SRU", sru, CQL)):
            searches = [search for pattern in patterns for search in distinct(pattern, pairs, 1000)]
            random.Random(3).shuffle(searches)
            theirs, ours = (per_second(partial(connect, port), searches) for port in (zebra_port, server.z3950_port))
            show(f"8 clients, {protocol}", f"Zebra {theirs:.0f}/s, Zakros {ours:.0f}/s", ours / theirs, least=1)
        _sorted_page(server.http_port)
        show("memory of a worker, MB", "", own_mb(server.process.pid), most=300)


def compare(
    name: str, port: int, other_name: str, other_port: int, pairs: list[Pair], count: int, least: float | None = None
) -> list[float]:
    """For each class of search, how many times faster the other is."""
    ratios = []
    for kind, pattern in PQF.items():
        searches = distinct(pattern, pairs, count)
        (ms, hits), (other_ms, other_hits) = in_turn((z3950(port), searches), (z3950(other_port), searches))
        if other_hits < 0.9 * hits:
            sys.exit(f"{kind}: {other_name} finds {other_hits} records and {name} {hits}, so times cannot be compared")
        ratios.append(ms / other_ms)
        show(
            f"search and ten records: {kind}", f"{name} {ms:.2f} ms, {other_name} {other_ms:.2f} ms", ratios[-1], least
        )
    return ratios


def _sorted_page(port: int) -> None:
    client, everything = sru(port, "/sru/bench"), "cql.allRecords = 1"
    by_title = f"{everything} sortBy dc.title"
    (plain_ms, _), (sorted_ms, _) = in_turn((client, [everything] * 150), (client, [by_title] * 150))
    show(
        "title-sorted page of all records",
        f"{sorted_ms:.2f} ms, unsorted {plain_ms:.2f} ms",
        sorted_ms / plain_ms,
        most=5,
    )
