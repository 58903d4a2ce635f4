import os

import pytest

from tests.cluster.nodes import Cluster, ask, running_cluster

collect_ignore_glob = [] if os.environ.get("ZAKROS_OPENSEARCH_URL") else ["*.py"]


@pytest.fixture(scope="session")
def own_cluster(pytestconfig):
    """These tests kill nodes and change settings, so they never use a cluster that somebody else started."""
    if started := [plugin for plugin in pytestconfig.pluginmanager.get_plugins() if isinstance(plugin, Cluster)]:
        yield started[0]
    else:
        with running_cluster() as cluster:
            yield cluster


@pytest.fixture(scope="module")
def cluster(own_cluster):
    """Whole and empty."""
    own_cluster.start()
    ask(f"{own_cluster.urls[0]}/zakros-*", "DELETE")
    return own_cluster
