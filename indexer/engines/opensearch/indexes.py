"""The life of a build's index in the cluster: made, put behind the alias, retired and dropped."""

import json
import logging
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from zakros.config.configuration import Collection
from zakros.indexer.engine import EngineUnavailable
from zakros.indexer.engines.opensearch.cluster import Cluster, ClusterError, patiently
from zakros.indexer.engines.opensearch.documents import index_definition
from zakros.indexer.engines.opensearch.ledger import Place, State
from zakros.indexer.storage.state import CLUSTER_FILE, RETIRED, library_of
from zakros.store.files import write_atomically

log = logging.getLogger(__name__)
RETIRED_SECONDS = 900  # result sets that were open at the swap, and front ends, still read the old index


class Claim(NamedTuple):
    """What a build has in a cluster. It outlives the build's folder until the index is dropped."""

    hosts: list[str]
    index_name: str  # empty for a front end

    @classmethod
    def read(cls, file: Path) -> "Claim":
        return cls(**json.loads(file.read_bytes()))

    def write(self, file: Path) -> None:
        write_atomically(file, json.dumps(self._asdict()))


def alias_of(collection: Collection) -> str:
    return collection.settings.opensearch.alias or f"zakros-{collection.first_name.lower()[:50]}"


def create_index(cluster: Cluster, name: str) -> None:
    def attempt() -> None:
        try:
            cluster.ask("PUT", f"/{name}", index_definition(cluster.settings))
        except ClusterError as error:
            if "resource_already_exists" not in error.detail:  # as it does after a reply was lost
                raise

    patiently(attempt)


def publish(cluster: Cluster, alias: str, state: State) -> None:
    """Lets front ends find the state. The alias moves in one step."""
    index, generation = state.place
    patiently(lambda: cluster.ask("PUT", f"/{index}/_doc/{state.name}", {"generation": generation}))

    def move_alias() -> None:
        holders = _holders(cluster, alias)
        if holders != [index]:
            moves = [{"remove": {"index": holder, "alias": alias}} for holder in holders if holder != index]
            cluster.ask("POST", "/_aliases", {"actions": [*moves, {"add": {"index": index, "alias": alias}}]})

    try:
        patiently(move_alias)
    except ClusterError as error:
        if error.status != 404:
            raise
        patiently(move_alias)  # the index that held it was dropped meanwhile


def locate(cluster: Cluster, alias: str, state: State, seconds: float = 60) -> Place | None:
    """Where the index behind the alias holds just these records, if its writer ever committed them."""
    try:
        found = cluster.ask("GET", f"/{alias}/_doc/{state.name}", seconds=seconds)
    except ClusterError as error:
        if error.status == 404:
            return None
        raise
    return Place(found["_index"], found["_source"]["generation"])


def retire(engine_folder: Path, collection: Collection, was_current: bool) -> None:
    """Before a build's folder is removed. An index that nobody ever searched can go at once."""
    build = engine_folder.parent
    file = (engine_folder / CLUSTER_FILE).rename(build.with_suffix(RETIRED))
    if was_current:
        file.touch()
    else:
        _drop(file, collection)


def drop_retired(files: list[Path], collection: Collection) -> None:
    for file in files:
        with suppress(FileNotFoundError):  # another process was first
            if time.time() - file.stat().st_mtime >= RETIRED_SECONDS:
                _drop(file, collection)


def _drop(file: Path, collection: Collection) -> None:
    claim = Claim.read(file)
    try:
        if claim.index_name:
            cluster = Cluster(collection.settings.opensearch, library_of(file), claim.hosts)
            cluster.ask("DELETE", f"/{claim.index_name}", seconds=10, ignore_unavailable="true")
        file.unlink(missing_ok=True)
    except EngineUnavailable as error:
        log.warning("the unused index %s will be dropped later: %s", claim.index_name, error.detail)
        file.touch()


def _holders(cluster: Cluster, alias: str) -> list[str]:
    try:
        return list(cluster.ask("GET", f"/_alias/{alias}"))
    except ClusterError as error:
        if error.status == 404:
            return []
        raise
