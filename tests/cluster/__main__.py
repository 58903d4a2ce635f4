"""`make test-cluster`: runs the tests, or the shell command in $CMD, with ZAKROS_OPENSEARCH_URL set."""

import os
import subprocess
import sys
import tempfile
from contextlib import ExitStack

import pytest

from tests.cluster.nodes import build, running_cluster

CONFORMANCE = ("tests/indexer/conformance", "tests/indexer/test_segments.py", "tests/fulltext/test_searching.py")
PYTEST = [sys.executable, "-m", "pytest", "-q", *sys.argv[1:]]
URL = "ZAKROS_OPENSEARCH_URL"

with ExitStack() as stack:
    given, command = os.environ.get(URL), os.environ.get("CMD")
    if not command:  # these kill the nodes of a cluster of their own, so they can run beside the others
        build()
        output = stack.enter_context(tempfile.TemporaryFile("w+"))
        own = subprocess.Popen(
            [*PYTEST, "tests/cluster"], stdout=output, env={**os.environ, "ZAKROS_TEST_CLUSTER": "1"}
        )
        stack.callback(own.terminate)
    with ExitStack() as nodes:
        env = {**os.environ, URL: given or nodes.enter_context(running_cluster()).urls[0]}
        status = subprocess.call(command or [*PYTEST, *CONFORMANCE], shell=bool(command), env=env)
    if command:
        sys.exit(status)
    statuses = {status, own.wait()}
    output.seek(0)
    print(output.read(), end="")
    sys.exit(statuses - {pytest.ExitCode.NO_TESTS_COLLECTED} != {0})
