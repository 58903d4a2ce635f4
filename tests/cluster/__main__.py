"""`make test-cluster`: runs the tests, or the shell command in $CMD, with ZAKROS_OPENSEARCH_URL set."""

import os
import subprocess
import sys
from contextlib import ExitStack

import pytest

from tests.cluster.nodes import running_cluster

TESTS = ("tests/indexer/conformance", "tests/indexer/fulltext/test_searching.py", "tests/cluster")

with ExitStack() as stack:
    started = []
    if not os.environ.get("ZAKROS_OPENSEARCH_URL"):
        started.append(stack.enter_context(running_cluster()))
        os.environ["ZAKROS_OPENSEARCH_URL"] = started[0].urls[0]
    if command := os.environ.get("CMD"):
        sys.exit(subprocess.call(command, shell=True))
    # As a plugin, the cluster reaches the tests that kill its nodes.
    sys.exit(pytest.main(["-q", *TESTS, *sys.argv[1:]], plugins=started))
