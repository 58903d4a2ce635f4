"""Clients that search and read ten MARC records: one timed against several servers, or many at once."""

import http.client
import multiprocessing
import re
import statistics
import time
from collections.abc import Callable, Sequence
from typing import Any
from urllib.parse import urlencode

from tests.support.yaz import Zoom

Client = Callable[[str], int]  # gives the number of hits
_WARM_UP = 50


def z3950(port: int) -> Client:
    zoom = Zoom(port, "bench", elementSetName="F", setname="default")

    def search(pqf: str) -> int:
        results = zoom.search(pqf)
        if not all(isinstance(record, bytes) and record.endswith(b"\x1d") for record in results.records(0, 10)):
            raise RuntimeError(f"{pqf}: a record is not ISO 2709")
        return int(results.count)

    return search


def sru(port: int, path: str = "/bench") -> Client:
    connection = http.client.HTTPConnection("127.0.0.1", port)
    fixed = urlencode(
        {"version": "1.2", "operation": "searchRetrieve", "maximumRecords": 10, "recordSchema": "marcxml"}
    )

    def search(cql: str) -> int:
        connection.request("GET", f"{path}?{fixed}&{urlencode({'query': cql})}")
        body = connection.getresponse().read()
        found = re.search(rb"numberOfRecords>(\d+)", body)
        if not found or b"diagnostic>" in body[-400:] or (int(found[1]) and b"<leader>" not in body):
            raise RuntimeError(f"{cql}: {body[:600]!r}")
        return int(found[1])

    return search


def in_turn(*sides: tuple[Client, Sequence[str]]) -> list[tuple[float, int]]:
    """Each side's mean milliseconds and total hits. They take turns, so that a slow moment costs all alike."""
    seconds: list[list[float]] = [[] for _ in sides]
    hits = [0] * len(sides)
    for number in range(len(sides[0][1])):
        for at, (client, searches) in list(enumerate(sides))[:: 1 if number % 2 else -1]:
            start = time.perf_counter()
            hits[at] += client(searches[number])
            seconds[at].append(time.perf_counter() - start)
    return [(1000 * statistics.fmean(own[_WARM_UP:]), total) for own, total in zip(seconds, hits, strict=True)]


def per_second(connect: Callable[[], Client], searches: Sequence[str], clients: int = 8) -> float:
    """Each client is a process with a connection and a share of the searches."""
    context = multiprocessing.get_context("fork")
    ready = context.Barrier(clients + 1)
    processes = [context.Process(target=_work, args=(connect, searches[at::clients], ready)) for at in range(clients)]
    for process in processes:
        process.start()
    ready.wait(60)
    start = time.perf_counter()
    for process in processes:
        process.join()
        if process.exitcode:
            raise RuntimeError("a client failed")
    return len(searches) / (time.perf_counter() - start)


def _work(connect: Callable[[], Client], searches: Sequence[str], ready: Any) -> None:
    client = connect()
    client("water")
    ready.wait(60)
    for search in searches:
        client(search)
