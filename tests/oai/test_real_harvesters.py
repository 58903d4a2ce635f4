"""Catmandu and `oai_pmh`, as Debian ships them, against the provider."""

import json
import os
import re
import subprocess

import pytest

from tests.support import needs
from tests.support.running import CASES, make_library, serving
from zakros.app.workspace import Workspace


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """The maps and the theses, with one of each withdrawn; two records a page."""
    files = {name: CASES / "library" / f"{name}.rfc1807" for name in ("maps", "theses")}
    library = make_library(tmp_path_factory.mktemp("harvested"), **files)
    with (library / "zakros.toml").open("a") as settings:
        settings.write("\n[limits]\npage_records = 2\n")
    store = Workspace(library).store
    with store.write() as writer:
        writer.withdraw("maps", [*store.records("maps")][-1].id)
    with serving(library) as server:
        server.items = len(store.changes(list(files)))
        yield server


def run(program, *arguments):
    direct = {name: value for name, value in os.environ.items() if not name.lower().endswith("_proxy")}
    done = subprocess.run([needs.program(program), *arguments], capture_output=True, timeout=120, env=direct)
    assert done.returncode == 0, done.stderr
    return done.stdout.decode()


def catmandu(server, *flags):
    return json.loads(run("catmandu", "convert", "OAI", "--url", f"{server.url}/oai", *flags, "to", "JSON"))


def test_catmandu_reads_every_page_with_translations_and_deletions(server):
    items = catmandu(server)
    assert len({item["_id"] for item in items}) == len(items) == server.items
    assert [item["_setSpec"][:1] for item in items if item["_status"] == "deleted"] == [["theses"], ["maps"]]
    titles = " ".join(title for item in items for title in item.get("title", ()))
    assert "Harbour of Chania" in titles and "λιμάνι" in titles.lower()


def test_catmandu_reads_marc_of_one_set(server):
    items = catmandu(
        server, "--metadataPrefix", "marcxml", "--handler", "marcxml", "--set", "maps", "--from", "2020-01-01"
    )
    assert len(items) == 3
    assert sum(field[0] == "245" for item in items for field in item.get("record", ())) == 2


@pytest.mark.parametrize("prefix", ["oai_dc", "mods"])
def test_oai_pmh_reads_every_page(server, prefix):
    said = run("oai_pmh", "--metadataPrefix", prefix, f"{server.url}/oai")
    assert len(set(re.findall(r"identifier: (oai:\S+)", said))) == server.items
    assert said.count("status: deleted") == 2
    assert "Harbour of Chania" in said
