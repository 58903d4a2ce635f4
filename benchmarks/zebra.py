"""Debian's Zebra with its ICU index, serving Z39.50 and SRU on one port."""

import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tests.support.running import eventually, free_ports
from tests.support.zebra import index_with_zebra, listens

_SERVER = """<yazgfs>
  <listen id="port">tcp:127.0.0.1:{port}</listen>
  <server listenref="port">
    <config>zebra.cfg</config>
    <cql2rpn>cql.properties</cql2rpn>
    <retrievalinfo>
      <retrieval syntax="usmarc" name="F"/>
      <retrieval syntax="xml" name="marcxml"><backend syntax="xml" name="F"/></retrieval>
    </retrievalinfo>
  </server>
</yazgfs>
"""
# CQL as the cheapest attributes that mean the same.
_CQL = """set.cql = info:srw/cql-context-set/1/cql-v1.2
set.dc = info:srw/cql-context-set/1/dc-v1.1
set = info:srw/cql-context-set/1/dc-v1.1
index.cql.serverChoice = 1=1016
index.dc.title = 1=4
relation.* = 2=3
structure.* = 4=1
position.any = 3=3
truncation.right = 5=1
truncation.none = 5=100
"""


def load_seconds(folder: Path, file: Path) -> float:
    start = time.perf_counter()
    index_with_zebra(folder, file, "bench")
    return time.perf_counter() - start


@contextmanager
def serving(folder: Path) -> Iterator[int]:
    (port,) = free_ports(1)
    (folder / "server.xml").write_text(_SERVER.format(port=port))
    (folder / "cql.properties").write_text(_CQL)
    process = subprocess.Popen(["zebrasrv", "-v", "none", "-f", "server.xml"], cwd=folder, stderr=subprocess.DEVNULL)
    try:
        eventually(lambda: listens(port))
        yield port
    finally:
        process.terminate()
        process.wait()
