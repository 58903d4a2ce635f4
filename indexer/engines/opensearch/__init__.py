"""OpenSearch, for collections beyond one machine. `docs/scaling.md` describes the design."""

from pathlib import Path

from zakros.config.configuration import Collection
from zakros.indexer.engines.opensearch.cluster import Cluster, IndexLost
from zakros.indexer.engines.opensearch.indexes import Claim, alias_of, create_index, drop_retired, retire
from zakros.indexer.engines.opensearch.ledger import Ledger
from zakros.indexer.engines.opensearch.searcher import ClusterSearcher
from zakros.indexer.engines.opensearch.status import health
from zakros.indexer.engines.opensearch.writers import FrontEndWriter, IndexWriter
from zakros.indexer.storage.state import CLUSTER_FILE, library_of

__all__ = ["OpenSearchEngine", "drop_retired", "health", "retire"]


class OpenSearchEngine:
    def __init__(self, folder: Path, collection: Collection) -> None:
        self._folder = folder
        self._settings = collection.settings.opensearch
        self._alias = alias_of(collection)
        self._claim_file = folder / CLUSTER_FILE

    def create(self) -> None:
        cluster, front_end = Cluster(self._settings, library_of(self._folder)), self._settings.read_only
        cluster.ask("GET", "/", seconds=10)  # without patience, so that a load ends at once if the cluster is down
        index_name = "" if front_end else f"{self._alias}-{self._folder.parent.name}"
        self._folder.mkdir(parents=True)
        Ledger.create(self._folder, index_name, by_fingerprint=front_end)
        Claim(list(cluster.settings.hosts), index_name).write(self._claim_file)
        if index_name:
            create_index(cluster, index_name)

    def writer(self) -> IndexWriter | FrontEndWriter:
        cluster, front_end = self._open()
        if front_end != self._settings.read_only:
            raise IndexLost("opensearch.read_only has changed")
        return (FrontEndWriter if front_end else IndexWriter)(cluster, self._alias, Ledger(self._folder))

    def searcher(self) -> ClusterSearcher:
        """Asks the cluster nothing, since it is called on the event loop."""
        cluster, front_end = self._open()
        return ClusterSearcher(cluster, self._alias, Ledger(self._folder), front_end)

    def _open(self) -> tuple[Cluster, bool]:
        """The cluster, and whether this build is a front end's."""
        claim = Claim.read(self._claim_file)
        return Cluster(self._settings, library_of(self._folder), claim.hosts), not claim.index_name
