"""The set-up of docs/scaling.md, run as a reader would: one writer, and two front ends behind nginx."""

import re
import shlex
import subprocess
from contextlib import ExitStack
from dataclasses import fields, replace

import pytest

from tests.cluster.libraries import behind_alias, indexes
from tests.cluster.nodes import ask
from tests.cluster.readers import searching
from tests.support.needs import ROOT, shared
from tests.support.nginx import nginx
from tests.support.running import ZAKROS, eventually, free_ports, serving, zakros
from tests.support.sru_requests import ask as sru
from tests.support.sru_requests import search
from tests.support.yaz import Zoom
from zakros.config.settings.opensearch import OpenSearchSettings

PAGE = (ROOT / "docs" / "scaling.md").read_text()
QUERIES = ["@attr 1=4 water", '@attr 1=21 @attr 4=1 "united states"', "@attr 2=102 @attr 1=1016 @attr 5=1 report"]


def as_documented(section, folder, **addresses):
    """Runs the section's first block of commands, but not `serve`."""
    script = re.search(rf"(?ms)^## {section}\n.*?^```sh\n(.*?)^```", PAGE)[1]
    script = re.sub(r"(?m)^zakros .* serve.*\n", "", script)
    script = re.sub(r"http://(\w+)\.example\.org:\d+", lambda url: addresses[url[1]], script)
    prelude = f'zakros() {{ {shlex.join(ZAKROS)} "$@"; }}\n'
    done = subprocess.run(["bash", "-ec", prelude + script], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0 and "not yet searchable" not in done.stderr, done.stderr


@pytest.fixture(scope="module")
def servers(cluster, tmp_path_factory):
    """The writer and the front ends."""
    nodes = {"node1": cluster.urls[0], "node2": cluster.urls[1]}
    folder = tmp_path_factory.mktemp("writer")
    records = shared("data/marc21/gpo-2000.mrc").read_bytes().split(b"\x1d")[:300]
    (folder / "records.mrc").write_bytes(b"\x1d".join([*records, b""]))
    as_documented("Set-up", folder, **nodes)
    with ExitStack() as stack:
        servers = [writer := stack.enter_context(serving(folder / "writer"))]
        with Zoom(writer.z3950_port, "union") as zoom:  # so that the stores number their versions differently
            zakros(writer.library, "delete", "union", *zoom.search(QUERIES[1]).ids(0, 2))
        for _ in range(2):
            as_documented("Several front ends", folder := tmp_path_factory.mktemp("front"), writer=writer.url, **nodes)
            servers.append(stack.enter_context(serving(folder / "front")))
        yield servers


def answers(server):
    with Zoom(server.z3950_port, "union") as zoom:
        return [sorted(zoom.search(query).records()) for query in QUERIES], zoom.scan("@attr 1=21 water")


def test_front_ends_give_the_writers_records_and_headings_from_its_one_index(servers, cluster):
    found, headings = expected = answers(servers[0])
    assert all(found) and headings
    assert [answers(server) for server in servers[1:]] == [expected, expected]
    assert indexes(cluster) == [behind_alias(cluster, "zakros-union")]
    assert ask(f"{cluster.urls[0]}/zakros-union/_count?q=seq:*")["count"] == 300
    assert "read-only replica" in zakros(servers[1].library, "delete", "union", "1", status=1).stderr
    assert "cluster green" in zakros(servers[1].library, "status").stdout


def test_changes_and_a_rebuild_reach_every_front_end(servers, cluster, tmp_path):
    writer, *front_ends = servers
    (file := tmp_path / "new.csv").write_text("id,title\nnew,Zakros tablets\n")
    with searching(front_ends[0], QUERIES[0], "union") as seen:
        zakros(writer.library, "load", "union", file)
        for server in front_ends:
            eventually(lambda: search(server, "zakros", "/sru/union").ids == ["new"])  # noqa: B023
        old = behind_alias(cluster, "zakros-union")
        zakros(writer.library, "reindex", "union")
        ask(f"{cluster.urls[0]}/{old}", "DELETE")  # as the writer does, a quarter of an hour later
    assert (len(seen.counts), seen.diagnostics) == (1, set())
    assert [answers(server) for server in front_ends] == [answers(writer)] * 2


def test_behind_a_load_balancer_pages_join_up_and_servers_can_be_lost(servers, tmp_path):
    writer, *front_ends = servers
    upstream = re.search(r"(?ms)^upstream .*?^}", PAGE)[0]
    for number, server in enumerate(front_ends, 1):
        upstream = upstream.replace(f"front{number}.example.org:8080", f"127.0.0.1:{server.http_port}")
    [port] = free_ports(1)
    balanced = replace(writer, http_port=port)

    def paged():
        common = {"version": "1.2", "operation": "searchRetrieve", "query": "cql.allRecords = 1", "maximumRecords": 60}
        pages = [sru(balanced, "/sru/union", startRecord=start, **common) for start in range(1, 298, 60)]
        return [found for page in pages for found in page.ids]

    expected = search(writer, "cql.allRecords = 1", "/sru/union", maximumRecords=1000).ids
    with nginx(tmp_path, port, "location / { proxy_pass http://zakros; }", upstream):
        assert paged() == expected
        for server in (writer, front_ends[0]):
            server.process.terminate()
            server.process.wait(60)
        assert paged() == expected


def test_the_page_explains_every_key():
    assert [key.name for key in fields(OpenSearchSettings) if f"`{key.name}`" not in PAGE] == []
