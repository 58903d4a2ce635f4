"""A real OpenSearch cluster of two nodes on loopback, made from Maven artifacts."""

import contextlib
import json
import shutil
import subprocess
import tempfile
import urllib.request
from pathlib import Path

from tests.support.running import eventually, free_ports

HERE = Path(__file__).parent
TARGET = HERE / "target"
# These start quickly and leave a small machine some room, at some cost in speed.
FRUGAL_JVM = ("-Xmx512m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1")
_HTTP = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def ask(url, method="GET", body=None):
    data = None if body is None else json.dumps(body).encode()
    with _HTTP.open(
        urllib.request.Request(url, data, {"Content-Type": "application/json"}, method=method), timeout=60
    ) as reply:
        return json.load(reply)


def build():
    launcher, built = HERE / "LoopbackNode.java", TARGET / "LoopbackNode.class"
    if built.exists() and all(built.stat().st_mtime > file.stat().st_mtime for file in (launcher, HERE / "pom.xml")):
        return
    if not (shutil.which("mvn") and shutil.which("javac")):
        raise SystemExit("the test cluster needs Maven and a JDK, version 17 or later")
    shutil.rmtree(TARGET, ignore_errors=True)
    subprocess.run(["mvn", "-q", "-B", "dependency:copy-dependencies"], cwd=HERE, check=True)
    subprocess.run(
        ["javac", "-proc:none", "-nowarn", "-cp", "dependency/*", "-d", ".", launcher], cwd=TARGET, check=True
    )


class Cluster:
    """Both nodes hold data. Node 0 also manages the cluster: two managers could not outvote each other's loss."""

    def __init__(self, folder, jvm):
        self._folder, self._jvm = folder, jvm
        ports = free_ports(4)
        self._http_ports, self._transport_ports = ports[:2], ports[2:]
        self.urls = [f"http://127.0.0.1:{port}" for port in self._http_ports]
        self.processes = {}

    def start(self):
        """Starts the nodes that are not running, and waits until every shard has all its copies."""
        for node in {0, 1} - self.processes.keys():
            self.processes[node] = self._launch(node)
        eventually(self._is_whole, 180)

    def kill(self, *nodes):
        for node in nodes:
            with self.processes.pop(node) as process:
                process.kill()

    def _launch(self, node):
        settings = {
            "node.name": f"node-{node}",
            "node.roles": "data" if node else "data,cluster_manager",
            "path.home": self._folder / f"node-{node}",
            "network.host": "127.0.0.1",
            "http.port": self._http_ports[node],
            "transport.port": self._transport_ports[node],
            "discovery.seed_hosts": f"127.0.0.1:{self._transport_ports[0]}",
            "cluster.initial_cluster_manager_nodes": "node-0",
            "cluster.routing.allocation.disk.threshold_enabled": "false",
            "indices.breaker.total.use_real_memory": "false",  # it counts garbage, which a serial collector leaves long
            "logger.level": "WARN",
        }
        command = ["java", *self._jvm, "-cp", f"{TARGET}:{TARGET}/dependency/*", "LoopbackNode"]
        with self._log(node).open("a") as log:
            arguments = [f"{key}={value}" for key, value in settings.items()]
            return subprocess.Popen([*command, *arguments], stdin=subprocess.PIPE, stdout=log, stderr=log)

    def _log(self, node):
        return self._folder / f"node-{node}.log"

    def _is_whole(self):
        for node, process in self.processes.items():
            assert process.poll() is None, self._log(node).read_text()
        with contextlib.suppress(OSError):
            healths = [ask(f"{url}/_cluster/health") for url in self.urls]
            return all((health["number_of_nodes"], health["status"]) == (2, "green") for health in healths)


@contextlib.contextmanager
def running_cluster(jvm=FRUGAL_JVM):
    build()
    with tempfile.TemporaryDirectory(prefix="zakros-cluster-") as folder:
        cluster = Cluster(Path(folder), jvm)
        try:
            cluster.start()
            yield cluster
        finally:
            cluster.kill(*cluster.processes)
