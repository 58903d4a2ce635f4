"""docs/federation.md, run as a reader would, on free ports."""

import contextlib
import re
import shlex
import subprocess

from tests.support.needs import ROOT
from tests.support.running import ZAKROS, free_ports, make_library, serving
from tests.support.sru_requests import search
from zakros.app.workspace import Workspace

PAGE = (ROOT / "docs" / "federation.md").read_text()
SERVE = re.compile(r"(?m)^zakros -C (\w+) serve --z3950-port (\d+) --http-port (\d+) &\n")


def test_the_network_of_three_nodes(tmp_path):
    ports = dict(zip((port for _, *both in SERVE.findall(PAGE) for port in both), free_ports(6), strict=True))
    page = re.sub(r"\b(?:210|808)\d\b", lambda port: str(ports[port[0]]), PAGE)
    prelude = f'zakros() {{ {shlex.join(ZAKROS)} "$@"; }}\n'
    servers, output, checked = {}, "", 0
    with contextlib.ExitStack() as stack:
        for kind, block in re.findall(r"(?ms)^```(sh|text)\n(.*?)^```", page):
            if kind == "text":
                assert output.endswith(block)
                checked += 1
            while kind == "sh" and block:
                serve = SERVE.search(block)
                script, block = (block[: serve.start()], block[serve.end() :]) if serve else (block, "")
                done = subprocess.run(["bash", "-ec", prelude + script], cwd=tmp_path, capture_output=True, text=True)
                assert done.returncode == 0, done.stderr
                output = done.stdout
                if serve:
                    servers[serve[1]] = stack.enter_context(
                        serving(tmp_path / serve[1], ports=map(int, serve.groups()[1:]))
                    )
        assert checked == 2
        for node in ("centre", "museum"):
            assert sorted(search(servers[node], "cql.allRecords=1", "/sru").ids) == ["f1", "f2", "t1"]


def test_the_settings_are_valid(tmp_path):
    [settings] = re.findall(r"(?ms)^```toml\n(.*?)^```", PAGE)
    (make_library(tmp_path) / "collections/archive.toml").write_text(settings)
    described = Workspace(tmp_path).directory().collections()["archive"]
    assert (described.points["series"].use, described.label[0].text) == ((5,), "State archive")
