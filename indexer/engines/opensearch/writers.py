"""The one writer of an index, and a front end's, which only keeps its ledger."""

import time
from collections.abc import Sequence

from zakros.indexer.engine import EngineUnavailable
from zakros.indexer.engines.opensearch.bulk import BulkSender
from zakros.indexer.engines.opensearch.cluster import Cluster, ClusterError, IndexLost, patiently
from zakros.indexer.engines.opensearch.documents import Json, as_of, fingerprint, fitted
from zakros.indexer.engines.opensearch.hits import HitReader
from zakros.indexer.engines.opensearch.indexes import locate, publish
from zakros.indexer.engines.opensearch.ledger import Ledger, Place
from zakros.indexer.workload import Budget

Documents = Sequence[tuple[int, dict[str, str]]]
_FRONT_END_WAITS_SECONDS = 4  # for the writer, which mostly has a change indexed before a replica has copied it
_CHECK_SECONDS = 3600


class _LedgerWriter:
    def __init__(self, cluster: Cluster, alias: str, ledger: Ledger) -> None:
        self._cluster = cluster
        self._alias = alias
        self._ledger = ledger
        committed = ledger.state()
        self._generation = committed.generation + 1
        self._state = committed._replace(generation=self._generation)

    def close(self) -> None:
        self._ledger.close()

    def _note_removed(self, seqs: Sequence[int]) -> dict[int, int]:
        fingerprints = self._ledger.remove(seqs, self._generation)
        self._tally(-len(fingerprints), -sum(fingerprints.values()))
        return fingerprints

    def _note_added(self, documents: Documents) -> tuple[dict[int, int], dict[int, int]]:
        """Gives each one's fingerprint, and the generation that added it."""
        fingerprints = {seq: fingerprint(fields) for seq, fields in documents}
        self._tally(len(fingerprints), sum(fingerprints.values()))
        return fingerprints, self._ledger.add(fingerprints, self._generation)

    def _tally(self, records: int, digest: int) -> None:
        self._state = self._state._replace(records=self._state.records + records, digest=self._state.digest + digest)


class IndexWriter(_LedgerWriter):
    """What it sends belongs to the next generation, which no search asks for until the ledger commits it."""

    def __init__(self, cluster: Cluster, alias: str, ledger: Ledger) -> None:
        super().__init__(cluster, alias, ledger)
        self._index = self._state.place.index_name
        self._state = self._state._replace(place=Place(self._index, self._generation))
        self._bulk = BulkSender(cluster, self._index)
        self._removing = False
        try:  # without patience, so that a load ends at once if the cluster is down
            cluster.ask("GET", f"/{self._index}/_mapping", seconds=10)
        except ClusterError as error:
            if error.status == 404:  # a bulk request would make a new one, with the wrong mapping
                raise IndexLost(error.detail) from None
            if not (error.status and error.passing):
                raise

    def remove(self, seqs: Sequence[int]) -> None:
        self._removing = True
        for seq in self._note_removed(seqs):
            self._bulk.send([{"update": {"_id": seq, "retry_on_conflict": 3}}, {"doc": {"removed": self._generation}}])

    def add(self, documents: Documents) -> None:
        if self._removing:
            self._bulk.wait()
            self._removing = False
        fingerprints, generations = self._note_added(documents)
        for seq, fields in documents:
            source: Json = {name: fitted(text) for name, text in fields.items()}
            source |= {"seq": seq, "fingerprint": fingerprints[seq], "added": generations[seq]}
            self._bulk.send([{"index": {"_id": seq}}, source], sum(map(len, fields.values())))

    def deliver(self) -> None:
        self._bulk.wait()
        if self._held() != self._state.records:
            self._drop_leftovers()
            if (held := self._held()) != self._state.records:
                raise IndexLost(f"{self._index} holds {held} records, and should hold {self._state.records}")

    def commit(self) -> None:
        self._ledger.commit(self._state)
        publish(self._cluster, self._alias, self._state)

    def close(self) -> None:
        self._bulk.close()
        super().close()

    def _held(self) -> int:
        """How many records a search of the new generation finds."""

        def attempt() -> int:
            shards = self._cluster.ask("POST", f"/{self._index}/_refresh", seconds=_CHECK_SECONDS)["_shards"]
            if shards["failed"]:
                raise ClusterError(503, "a shard could not be refreshed")
            return self._reader().counts([as_of(self._generation, {"match_all": {}})])[0]

        return patiently(attempt)

    def _drop_leftovers(self) -> None:
        """An attempt that was cut off may have sent versions that were replaced before this one began."""
        newest = {"term": {"added": self._generation}}
        seqs = patiently(lambda: self._reader().read(newest, "seq")).seqs
        for seq in set(seqs) - self._ledger.fingerprints(seqs, self._generation).keys():
            self._bulk.send([{"delete": {"_id": seq}}])
        self._bulk.wait()

    def _reader(self) -> HitReader:
        return HitReader(self._cluster, self._index, Budget(_CHECK_SECONDS))


class FrontEndWriter(_LedgerWriter):
    """Commits only where the index's writer has committed the very same records."""

    def remove(self, seqs: Sequence[int]) -> None:
        self._note_removed(seqs)

    def add(self, documents: Documents) -> None:
        self._note_added(documents)

    def deliver(self) -> None:
        deadline = time.monotonic() + _FRONT_END_WAITS_SECONDS
        while not (place := locate(self._cluster, self._alias, self._state)):
            if time.monotonic() > deadline:
                raise EngineUnavailable(
                    f"the writer of {self._alias} has not indexed the records that this front end has; if that lasts, "
                    "check that both have the same version of Zakros, fields and files"
                )
            time.sleep(0.2)
        self._state = self._state._replace(place=place)

    def commit(self) -> None:
        self._ledger.commit(self._state)
