"""What a running server hands to each protocol package."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from zakros.indexer.searching.paging import PagingPins
from zakros.model.source import Directory
from zakros.server.accepting import Turns
from zakros.server.overload import Backlog
from zakros.store.store import Store


class Served(NamedTuple):
    """One answered request, for the log and the metrics. The text may be anything that a client sent."""

    protocol: str
    operation: str
    peer: str
    detail: str
    outcome: str  # "ok", a diagnostic's kind, or an HTTP status
    seconds: float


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
