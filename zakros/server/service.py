"""What a running server hands to each protocol package."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from zakros.config.configuration import Config
from zakros.indexer.searching.paging import PagingPins
from zakros.model.description import Description
from zakros.model.record import Record
from zakros.model.source import ANONYMOUS, Requester, Source
from zakros.server.accepting import Turns
from zakros.server.overload import Backlog
from zakros.store.store import Store


class Directory(Protocol):
    """The library as a protocol package sees it. It follows changes to the configuration by itself."""

    @property
    def config(self) -> Config: ...

    @property
    def node_id(self) -> str:
        """Tells this library from all others; see `Search.via`."""

    def collections(self, reader: Requester = ANONYMOUS) -> Mapping[str, Description]:
        """Those that the reader may see, by name. They make up `Default`."""

    def authority_collections(self, reader: Requester = ANONYMOUS) -> Mapping[str, Description]:
        """Those of authority records, which only a request that names them searches."""

    def open(self, names: Sequence[str] = (), reader: Requester = ANONYMOUS) -> Source:
        """One source over these collections, named in any letter case. No name, or `Default`, is all.

        Raises `unknown-database`, or `database-forbidden` where a login is lacking. The source checks
        the query's limits and its access points, so a protocol need not.
        """

    async def record(self, collection: str, record_id: str, reader: Requester = ANONYMOUS) -> Record | None:
        """The published record, without hidden fields. Raises as `open` does."""

    async def sign_in(self, name: str, password: str) -> Requester:
        """Raises `login-refused`."""


class Served(NamedTuple):
    """One answered request, for the log and the metrics. The text may be anything that a client sent."""

    protocol: str
    operation: str
    peer: str
    detail: str
    outcome: str  # "ok", a diagnostic's kind, or an HTTP status
    seconds: float
    hits: int | None = None  # of a search


@dataclass(frozen=True)
class Service:
    directory: Directory
    store: Store
    host: str  # the name by which clients reach this machine, as far as it is known
    z3950_port: int
    http_port: int
    pins: PagingPins = field(default_factory=PagingPins)
    # The Z39.50 listener calls this. HTTP handlers fill in the request's `Note` instead.
    report: Callable[[Served], None] = lambda served: None
    backlog: Backlog = field(default_factory=Backlog)
    turns: Turns = field(default_factory=Turns)

    def base_url(self, host_header: str | None = None) -> str:
        """Where the web pages are, with no slash at the end. Pass the Host header of a request to the HTTP port."""
        if public := self.directory.config.settings.public_url:
            return public.rstrip("/")
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"http://{host_header or f'{host}:{self.http_port}'}"
