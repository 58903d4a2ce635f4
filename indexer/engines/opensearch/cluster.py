"""Requests to the cluster, and what its failures mean."""

import json
import logging
import os
import time
from base64 import b64encode
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import count
from pathlib import Path
from typing import Any, TypeVar

from zakros.config.settings.opensearch import OpenSearchSettings
from zakros.indexer.engine import EngineUnavailable

T = TypeVar("T")
URL_VARIABLE = "ZAKROS_OPENSEARCH_URL"
PATIENCE_SECONDS = 120  # a cluster takes up to a minute to give up a silent node and promote its replicas
CONNECT_SECONDS = 3  # a machine that is lost does not refuse a connection; it is silent
_SLOWEST_BYTES_A_SECOND = 200_000
_PASSING_STATUSES = (0, 408, 429, 500, 502, 503, 504)


class ClusterError(EngineUnavailable):
    """`status` is HTTP's, or 0 where no node answered."""

    def __init__(self, status: int, reason: object) -> None:
        super().__init__(f"OpenSearch answers {status}, {_cause(reason)}" if status else f"OpenSearch: {reason}")
        self.status = status
        self.passing = status in _PASSING_STATUSES


class IndexLost(OSError):
    """The cluster no longer holds what was committed to it, so the index must be built anew."""


class Cluster:
    """Connects when it is first asked. A request that one host cannot take goes to the next."""

    def __init__(self, settings: OpenSearchSettings, root: Path, known_hosts: Sequence[str] = ()) -> None:
        given = os.environ.get(URL_VARIABLE)
        hosts = settings.hosts or ((given,) if given else tuple(known_hosts))
        if not hosts:
            raise EngineUnavailable(f"OpenSearch has no hosts: set them under [opensearch], or set {URL_VARIABLE}")
        try:
            self.settings = replace(settings, hosts=hosts, ca_file=settings.ca_file and str(root / settings.ca_file))
        except ValueError as error:
            raise EngineUnavailable(f"{URL_VARIABLE}: {error}") from None

    def ask(self, method: str, path: str, body: object = None, seconds: float = 60, **parameters: str) -> Any:
        """A list is sent as lines of JSON."""
        transport = _transport(self.settings, os.getpid())
        from opensearchpy import TransportError
        from urllib3 import Timeout

        lines = body if isinstance(body, list) else [] if body is None else [body]
        text = "".join([f"{json.dumps(line, separators=(',', ':'))}\n" for line in lines])
        # The time to connect is also the time to send.
        timeout = Timeout(connect=min(seconds, CONNECT_SECONDS + len(text) / _SLOWEST_BYTES_A_SECOND), read=seconds)
        try:
            return transport.perform_request(method, path, parameters, text or None, timeout)
        except TransportError as error:
            if error.status_code == 401:
                raise ClusterError(401, "check opensearch.user and opensearch.password") from None
            if isinstance(error.status_code, int):
                raise ClusterError(error.status_code, error.info or error.error) from None
            hosts = ", ".join(self.settings.hosts)
            raise ClusterError(0, f"no answer from {hosts} ({_first_cause(error.info)})") from None


def pauses() -> Iterator[None]:
    """One turn at once, then more after ever longer pauses, until patience ends."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    for turn in count():
        yield
        if time.monotonic() > deadline:
            return
        time.sleep(min(0.1 * 2**turn, 5))


def patiently(attempt: Callable[[], T]) -> T:
    """Repeats it while the cluster is busy, or is getting over the loss of a node."""
    for _ in pauses():
        try:
            return attempt()
        except ClusterError as error:
            if not error.passing:
                raise
            last = error
    raise last


def whole(reply: Any) -> Any:
    """The reply to a search, if every shard took part to the end. The cluster calls a partial answer a success."""
    if "error" in reply:
        raise ClusterError(reply["status"], reply)
    if reply["timed_out"]:
        raise ClusterError(408, "the search timed out")
    shards = reply["_shards"]
    if shards["failed"] or shards["successful"] < shards["total"]:
        raise ClusterError(503, f"{shards['successful']} of {shards['total']} shards answered")
    return reply


@lru_cache(maxsize=32)
def _transport(settings: OpenSearchSettings, process: int) -> Any:
    """One for each process, since a fork must not share its connections."""
    try:
        from opensearchpy import ImproperlyConfigured, OpenSearch
    except ImportError:
        raise EngineUnavailable("OpenSearch needs its client library: pip install opensearch-py") from None
    logging.getLogger("opensearch").disabled = True  # it logs a traceback for each failure that we handle
    if settings.ca_file and not os.path.isfile(settings.ca_file):
        raise EngineUnavailable(f"opensearch.ca_file: there is no file {settings.ca_file}")
    login = b64encode(f"{settings.user}:{settings.password}".encode()).decode()  # the client's own is Latin-1
    try:
        return OpenSearch(
            list(settings.hosts),
            headers={"authorization": f"Basic {login}"} if settings.user else None,
            ca_certs=settings.ca_file or None,
            max_retries=len(settings.hosts),
            retry_on_timeout=False,
            retry_on_status=(502, 504),  # from a proxy; 503 is about shards, and no reason to shun the host
            dead_timeout=10,
            pool_maxsize=8,
        ).transport
    except ImproperlyConfigured as error:
        raise EngineUnavailable(f"OpenSearch: {error}") from None


def _cause(reason: Any) -> str:
    """The innermost of an error's causes."""
    while isinstance(reason, Mapping):
        inner = reason.get("error") or reason.get("caused_by") or next(iter(reason.get("root_cause", ())), None)
        reason = inner or f"{reason.get('type', 'not found')}: {reason.get('reason', '')}"
    return " ".join(str(reason).split())[:300]


def _first_cause(error: Any) -> object:
    while cause := getattr(error, "__cause__", None):
        error = cause
    return error
