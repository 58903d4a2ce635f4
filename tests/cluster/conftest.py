import os

import pytest

from tests.cluster.nodes import ask, running_cluster

# `make test-cluster` sets one or the other.
collect_ignore_glob = [] if {"ZAKROS_TEST_CLUSTER", "ZAKROS_OPENSEARCH_URL"} & os.environ.keys() else ["*.py"]


@pytest.fixture(scope="session")
def own_cluster():
    """These tests kill nodes and change settings, so they never use a cluster that somebody else started."""
    with running_cluster() as cluster:
        yield cluster


@pytest.fixture(scope="module")
def cluster(own_cluster):
    """Whole and empty."""
    own_cluster.start()
    ask(f"{own_cluster.urls[0]}/zakros-*", "DELETE")
    return own_cluster
