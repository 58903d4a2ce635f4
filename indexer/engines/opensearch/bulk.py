"""Sends changes in bulk, a few requests at a time, until the cluster has accepted every one."""

import threading
from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial

from zakros.indexer.engines.opensearch.cluster import Cluster, ClusterError, IndexLost, patiently
from zakros.indexer.engines.opensearch.documents import Json

Action = list[Json]  # its lines; doing it twice must do no harm
_AT_ONCE = 3
_REQUEST_ACTIONS = 1000
_REQUEST_CHARACTERS = 4_000_000


class BulkSender:
    """Requests overtake each other, so call `wait` between two actions on one document."""

    def __init__(self, cluster: Cluster, index_name: str) -> None:
        self._cluster = cluster
        self._index_name = index_name
        self._pool = ThreadPoolExecutor(_AT_ONCE, thread_name_prefix="bulk")
        self._sent: deque[Future[None]] = deque()
        self._closed = threading.Event()
        self._unsent: list[Action] = []
        self._characters = 0

    def send(self, action: Action, characters: int = 0) -> None:
        self._unsent.append(action)
        self._characters += characters
        if len(self._unsent) >= _REQUEST_ACTIONS or self._characters >= _REQUEST_CHARACTERS:
            self._dispatch(leave=_AT_ONCE)

    def wait(self) -> None:
        self._dispatch(leave=0)

    def close(self) -> None:
        self._closed.set()
        self._pool.shutdown(cancel_futures=True)

    def _dispatch(self, leave: int) -> None:
        if self._unsent:
            self._sent.append(self._pool.submit(patiently, partial(self._attempt, self._unsent)))
            self._unsent, self._characters = [], 0
        while len(self._sent) > leave:
            self._sent.popleft().result()

    def _attempt(self, actions: list[Action]) -> None:
        """Leaves in the list those that are still to be done."""
        if self._closed.is_set():
            return
        lines = [line for action in actions for line in action]
        wanted = "items.*.status,items.*.error"
        reply = self._cluster.ask("POST", f"/{self._index_name}/_bulk", lines, 90, filter_path=wanted)
        results = (result for item in reply["items"] for result in item.values())
        refused = [(action, result) for action, result in zip(actions, results, strict=True) if "error" in result]
        actions[:] = [action for action, _ in refused]
        errors = [ClusterError(result["status"], result) for _, result in refused]
        for error in errors:
            if error.status == 404:
                raise IndexLost(error.detail)
            if not error.passing:
                raise error
        if errors:
            raise errors[0]
