"""The examples in docs/oai-pmh.md."""

import re

from tests.support.needs import ROOT
from tests.support.oai import Answer
from zakros.config.configuration import load_config
from zakros.formats.registry import OAI_FORMATS
from zakros.model.record import Record
from zakros.model.text import plain
from zakros.oai.provider import Provider
from zakros.store.store import Store

PAGE = (ROOT / "docs" / "oai-pmh.md").read_text()


def test_the_requests(case_server):
    answers = [Answer(case_server.get(path)) for path in re.findall(r"curl 'http://[^/]+(.*)'", PAGE)]
    assert [(answer.error, bool(answer.items)) for answer in answers] == [("", False), ("", True)]


def test_the_table_of_formats():
    assert re.findall(r"(?m)^\| `(\w+)`", PAGE.partition("| `metadataPrefix`")[2].partition("\n\n")[0]) == list(
        OAI_FORMATS
    )


def test_the_settings(tmp_path):
    library, *collection = re.findall(r"(?s)```toml\n(.*?)```", PAGE)
    (tmp_path / "zakros.toml").write_text(library)
    (tmp_path / "collections").mkdir()
    (tmp_path / "collections" / "finds.toml").write_text("\n".join(collection))
    config, store = load_config(tmp_path), Store(tmp_path)
    with store.write() as writer:
        writer.put("finds", Record("1", {"findspot": [plain("Knossos")]}))
    provider = Provider(store, config, config.collections, config.settings.public_url)
    assert "<adminEmail>catalogue@example.org<" in provider.respond([("verb", "Identify")])
    for prefix, element in (("oai_dc", "dc:coverage"), ("qdc", "dcterms:spatial")):
        arguments = {"verb": "GetRecord", "metadataPrefix": prefix, "identifier": "oai:library.example.org:finds/1"}
        assert f"<{element}>Knossos<" in provider.respond(list(arguments.items()))
