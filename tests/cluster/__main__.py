"""`make test-cluster`: runs the tests, or the shell command in $CMD, with ZAKROS_OPENSEARCH_URL set."""

import os
import subprocess
import sys
from contextlib import ExitStack

from tests.cluster.nodes import running_cluster

TESTS = [sys.executable, "-m", "pytest", "-q", "tests/indexer", "tests/cluster", *sys.argv[1:]]

with ExitStack() as stack:
    url = os.environ.get("ZAKROS_OPENSEARCH_URL") or stack.enter_context(running_cluster()).urls[0]
    command = os.environ.get("CMD")
    sys.exit(subprocess.call(command or TESTS, shell=bool(command), env={**os.environ, "ZAKROS_OPENSEARCH_URL": url}))
