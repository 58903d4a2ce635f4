"""OpenSearch against Tantivy: `python -m benchmarks.opensearch FILE [--times 10]`.

It starts a cluster of two nodes on this machine, with two shards and one replica of each.
"""

import argparse
import resource
import tempfile
import time
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks.clients import in_turn, sru, z3950
from benchmarks.measuring import Cost, cost_of, disk_mb, own_mb, show
from benchmarks.workload import PQF, Pair, distinct, word_pairs, write_multiple
from tests.cluster.nodes import Cluster, ask, running_cluster
from tests.support.running import Server, serving

_JVM = ("-Xms1g", "-Xmx1g", "-XX:+UseSerialGC")
_SEARCHES = 250
_LARGE_SETS = 5
_SETTINGS = """
[limits]
search_seconds = 600
[defaults.opensearch]
hosts = {hosts}
shards = 2
replicas = 1
"""


def _cpu_seconds(pids: Iterable[int]) -> float:
    """Of running processes, with their children."""
    seconds = 0.0
    for process in map(psutil.Process, pids):
        for one in (process, *process.children(recursive=True)):
            with suppress(psutil.NoSuchProcess):
                seconds += sum(one.cpu_times()[:2])
    return seconds


def _cluster_cpu_seconds(cluster: Cluster) -> float:
    return _cpu_seconds(node.pid for node in cluster.processes.values())


def _pair(what: str, tantivy: float, opensearch: float, digits: int = 0) -> None:
    show(what, f"Tantivy {tantivy:,.{digits}f}, OpenSearch {opensearch:,.{digits}f}", opensearch / tantivy)


def _load(library: Path, file: Path, cluster: Cluster) -> tuple[Cost, float]:
    """With the engine that the folder is named after. Also gives the CPU seconds of Zakros."""
    cost_of("init", library)
    with (library / "zakros.toml").open("a") as settings:
        settings.write(_SETTINGS.format(hosts=cluster.urls))
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    cost = cost_of("-C", library, "load", "bench", file, "--engine", library.name)
    return cost, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def loading(embedded: Path, clustered: Path, file: Path, cluster: Cluster) -> None:
    cost, cpu = _load(embedded, file, cluster)
    before = _cluster_cpu_seconds(cluster)
    cluster_cost, writer_cpu = _load(clustered, file, cluster)
    _pair("load, seconds", cost.seconds, cluster_cost.seconds)
    _pair("load, CPU seconds of Zakros", cpu, writer_cpu)
    show("load, CPU seconds of both nodes", "", _cluster_cpu_seconds(cluster) - before)
    _pair("load, peak MB of Zakros", cost.peak_mb, cluster_cost.peak_mb)

    index_url = f"{cluster.urls[0]}/zakros-bench"
    ask(f"{index_url}/_flush", "POST")
    primaries = ask(f"{index_url}/_stats/store")["_all"]["primaries"]["store"]["size_in_bytes"] / 1e6
    own, ledger = (disk_mb(next(library.glob("data/indexes/bench/*/engine"))) for library in (embedded, clustered))
    lists = disk_mb(clustered / "data" / "indexes") - ledger
    _pair("one copy of the index, MB", own, primaries)
    show("beside Zakros: store, MB", "", disk_mb(clustered / "data") - lists - ledger)
    show("beside Zakros: headings and keys, MB", "", lists)
    show("beside Zakros: ledger, MB", "", ledger)


def searching(embedded: Server, clustered: Server, pairs: list[Pair], cluster: Cluster) -> None:
    servers = (embedded, clustered)
    for pattern in PQF.values():  # Java compiles as it runs
        client = z3950(clustered.z3950_port)
        for search in distinct(pattern, pairs[::-1], _SEARCHES):
            client(search)

    def cpu_seconds() -> list[float]:
        return [*(_cpu_seconds([server.process.pid]) for server in servers), _cluster_cpu_seconds(cluster)]

    before, made = cpu_seconds(), 0
    for kind, pattern in PQF.items():
        searches = distinct(pattern, pairs, _SEARCHES)
        (ms, hits), (cluster_ms, cluster_hits) = in_turn(*((z3950(one.z3950_port), searches) for one in servers))
        if hits != cluster_hits:
            raise SystemExit(f"{kind}: Tantivy finds {hits} records and OpenSearch {cluster_hits}")
        _pair(f"search and 10 records, ms: {kind}", ms, cluster_ms, 1)
        made += len(searches)
    own, front_end, nodes = (1000 * (end - start) / made for start, end in zip(before, cpu_seconds(), strict=True))
    _pair("a search, CPU ms of Zakros", own, front_end, 1)
    show("a search, CPU ms of both nodes", "", nodes)


def sorting(embedded: Server, clustered: Server, pairs: list[Pair]) -> None:
    """A sort or a facet reads every hit's number from the engine."""
    words = [word for word, _ in Counter(first for first, _ in pairs).most_common(_LARGE_SETS + 1)]
    rates = []
    for server in (embedded, clustered):
        client = sru(server.http_port, "/sru/bench")
        client(f"{words[0]} sortBy dc.title")  # puts the whole collection in order, once
        start = time.perf_counter()
        hits = sum(client(f"{word} sortBy dc.title") for word in words[1:])
        rates.append(1e6 * (time.perf_counter() - start) / hits)
    _pair(f"sorting {hits // _LARGE_SETS:,} hits, µs a hit", *rates, digits=1)
    _pair("memory of a worker, MB", own_mb(embedded.process.pid), own_mb(clustered.process.pid))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.opensearch", description=__doc__)
    parser.add_argument("file", type=Path, help="ISO 2709")
    parser.add_argument("--times", type=int, default=1, choices=range(1, 18), metavar="N", help="copies of its records")
    arguments = parser.parse_args()
    pairs = word_pairs(arguments.file)
    with tempfile.TemporaryDirectory() as folder, running_cluster(_JVM) as cluster:
        file, embedded, clustered = arguments.file, Path(folder, "tantivy"), Path(folder, "opensearch")
        if arguments.times > 1:
            write_multiple(arguments.file, arguments.times, file := Path(folder, "multiple.mrc"))
        loading(embedded, clustered, file, cluster)
        with serving(embedded) as one, serving(clustered) as other:
            show("records", "", z3950(other.z3950_port)('@attr 1=_ALLRECORDS @attr 2=103 ""'))
            searching(one, other, pairs, cluster)
            sorting(one, other, pairs)


if __name__ == "__main__":
    main()
