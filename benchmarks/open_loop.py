"""Searches sent at set times, whether or not earlier ones have been answered. Light, because it shares the cores."""

import asyncio
import random
import re
import time
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import cycle
from typing import NamedTuple, cast
from urllib.parse import urlencode

from benchmarks.workload import CQL, PQF, Pair, distinct
from tests.support import wire
from tests.support.running import Server
from zakros.zserver import ber

_SEARCHES = 1000  # of each pattern
_MOST_CONNECTIONS = 900  # of each protocol; past it a search is counted as unsent
_PATIENCE_SECONDS = 30
_LENGTH = re.compile(rb"\r\nContent-Length: (\d+)\r\n")


class Search(NamedTuple):
    protocol: str
    request: bytes


@dataclass
class Tally:
    outcomes: Counter[str] = field(default_factory=Counter)  # "ok", "refused", "unsent", or what went wrong
    seconds: dict[str, list[float]] = field(default_factory=lambda: {"z3950": [], "sru": [], "web": []})

    @property
    def errors(self) -> dict[str, int]:
        return {what: count for what, count in self.outcomes.items() if what not in ("ok", "refused", "unsent")}


def mixed_searches(pairs: list[Pair], web_share: float = 1 / 3) -> Iterator[Search]:
    """Z39.50 and SRU ask for ten records, and the web for its page of twenty with facets."""

    def written(patterns: list[str]) -> Iterator[str]:
        searches = [search for pattern in patterns for search in distinct(pattern, pairs, _SEARCHES)]
        return cycle(random.Random(4).sample(searches, len(searches)))

    def get(path: str, **parameters: str) -> bytes:
        return f"GET {path}?{urlencode(parameters)} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode()

    made, pages, typed = [], 0, written(["{0}", "{0} {1}", '"{0} {1}"'])
    for _, pqf, cql in zip(range(3 * _SEARCHES), written(list(PQF.values())), written(CQL), strict=False):
        made += [
            Search("z3950", wire.search(pqf, "bench", bounds=(10, 1 << 30, 10))),
            Search("sru", get("/sru/bench", version="1.2", operation="searchRetrieve", query=cql)),
        ]
        while pages < web_share * len(made):
            made.append(Search("web", get("/search", q=next(typed), collection="bench")))
            pages += 1
    return cycle(made)


class _Link(asyncio.Protocol):
    """One connection, with one request at a time."""

    def __init__(self, protocol: str) -> None:
        self._protocol = protocol
        self._framer, self._received = ber.Framer(), bytearray()
        self._reply: asyncio.Future[bytes] | None = None

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)

    def ask(self, request: bytes) -> "asyncio.Future[bytes]":
        self._reply = asyncio.get_running_loop().create_future()
        self.transport.write(request)
        return self._reply

    def data_received(self, data: bytes) -> None:
        reply = self._pdu(data) if self._protocol == "z3950" else self._http_response(data)
        if reply and self._reply and not self._reply.done():
            self._reply.set_result(reply)

    def connection_lost(self, error: Exception | None) -> None:
        if self._reply and not self._reply.done():
            self._reply.set_exception(error or ConnectionError())

    def _pdu(self, data: bytes) -> bytes | None:
        self._framer.feed(data)
        return self._framer.next(1 << 30, 1 << 30)

    def _http_response(self, data: bytes) -> bytes | None:
        self._received += data
        head = self._received.find(b"\r\n\r\n") + 4
        length = _LENGTH.search(self._received, 0, head)
        if not length or len(self._received) < head + int(length[1]):
            return None
        reply, self._received = bytes(self._received), bytearray()
        return reply


def _z3950_outcome(reply: bytes) -> str:
    if b"\x1e\x1d" in reply:  # the end of a MARC record; decoding them all would cost more than serving them
        return "ok"
    kind, members = wire.asn1().decode("Pdu", reply)
    if "diagnostic" in members:
        return "refused" if (number := members["diagnostic"]["condition"]) == 2 else f"Bib-1 {number}"
    return "ok" if members.get("hits") == 0 else f"{kind} without records"


def _sru_outcome(reply: bytes) -> str:
    if found := re.search(rb"diagnostic/1/(\d+)", reply[-1000:]):
        return "refused" if found[1] == b"2" else f"SRU {found[1].decode()}"
    return "ok" if b"<leader>" in reply or b"numberOfRecords>0<" in reply else f"SRU: HTTP {reply[9:12].decode()}"


def _web_outcome(reply: bytes) -> str:
    if reply[9:12] == b"503" and b"Retry-After" in reply and b"is busy" in reply:
        return "refused"
    return "ok" if reply[9:12] == b"200" and b"</html>" in reply[-50:] else f"HTTP {reply[9:12].decode()}"


_OUTCOMES: dict[str, Callable[[bytes], str]] = {"z3950": _z3950_outcome, "sru": _sru_outcome, "web": _web_outcome}


class Traffic:
    def __init__(self, server: Server, searches: Iterator[Search]) -> None:
        self._server, self._searches, self._init = server, searches, wire.init()
        self._tally = Tally()
        self._free: dict[str, list[_Link]] = {protocol: [] for protocol in _OUTCOMES}
        self._busy: Counter[str] = Counter()
        self._chance = random.Random(5)
        self._under_way: set[asyncio.Task[None]] = set()

    def take_tally(self) -> Tally:
        """What has ended since the last call."""
        tally, self._tally = self._tally, Tally()
        return tally

    async def connect(self, protocol: str) -> _Link:
        port = self._server.z3950_port if protocol == "z3950" else self._server.http_port
        _, link = await asyncio.get_running_loop().create_connection(lambda: _Link(protocol), "127.0.0.1", port)
        if protocol == "z3950":
            await link.ask(self._init)
        return link

    async def send(self, per_second: float, seconds: float) -> None:
        """At random moments. A search's time counts from when it was due, so a late generator hides nothing."""
        due = time.perf_counter()
        end = due + seconds
        while (due := due + self._chance.expovariate(per_second)) < end:
            if (early := due - time.perf_counter()) > 0:
                await asyncio.sleep(max(early, 0.001))
            task = asyncio.create_task(self._search(next(self._searches), due))
            self._under_way.add(task)
            task.add_done_callback(self._under_way.discard)

    async def saturate(self, clients: int, seconds: float) -> None:
        """Each client sends its next search as soon as it has an answer."""

        async def client(end: float) -> None:
            while (now := time.perf_counter()) < end:
                await self._search(next(self._searches), now)

        await asyncio.gather(*(client(time.perf_counter() + seconds) for _ in range(clients)))

    async def finish(self) -> None:
        await asyncio.gather(*self._under_way)

    async def _search(self, search: Search, due: float) -> None:
        protocol, free = search.protocol, self._free[search.protocol]
        if self._busy[protocol] >= _MOST_CONNECTIONS:
            self._tally.outcomes["unsent"] += 1
            return
        self._busy[protocol] += 1
        try:
            async with asyncio.timeout(_PATIENCE_SECONDS):
                # In turn, so that the searches spread over the workers as those of many clients would.
                link = free.pop(0) if free else await self.connect(protocol)
                outcome = _OUTCOMES[protocol](await link.ask(search.request))
            free.append(link)
        except OSError as error:
            outcome = f"{protocol}: {type(error).__name__}"
        self._busy[protocol] -= 1
        self._tally.outcomes[outcome] += 1
        if outcome == "ok":
            self._tally.seconds[protocol].append(time.perf_counter() - due)
