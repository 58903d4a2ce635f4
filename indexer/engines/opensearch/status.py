"""What `status` says of a collection's index in the cluster."""

from pathlib import Path

from zakros.config.configuration import Collection
from zakros.indexer.engine import EngineUnavailable
from zakros.indexer.engines.opensearch.cluster import Cluster
from zakros.indexer.engines.opensearch.indexes import Claim
from zakros.indexer.engines.opensearch.ledger import Ledger
from zakros.indexer.storage.state import CLUSTER_FILE, IndexFolder

_MEANINGS = {
    "green": "every shard has all its copies",
    "yellow": "some copies of shards are missing",
    "red": "shards or the whole index are missing, so searches fail",
}


def health(root: Path, collection: Collection) -> str:
    folder, hosts, index_name = IndexFolder(root, collection.name), list[str](), ""
    if (state := folder.read()) and (claim := folder.engine_folder(state.build) / CLUSTER_FILE).exists():
        hosts, index_name = Claim.read(claim)
        if not index_name:
            ledger = Ledger(claim.parent)
            index_name = ledger.state().place.index_name
            ledger.close()
    try:
        cluster = Cluster(collection.settings.opensearch, root, hosts)
        colour = cluster.ask("GET", f"/_cluster/health/{index_name}", seconds=5, timeout="1s")["status"]
    except EngineUnavailable as error:
        if getattr(error, "status", 0) != 408:  # it waited for an index that is not there
            return error.detail
        colour = "red"
    return f"cluster {colour}: {_MEANINGS[colour]}"
