"""The provider while its library changes."""

import base64
import shutil
from urllib.parse import unquote

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.oai import Answer, ask
from tests.support.running import CASES, make_library, serving, zakros
from zakros.config.configuration import load_config
from zakros.model.record import Record
from zakros.model.text import plain
from zakros.oai.protocol import is_uri, item_identifier, possible_items
from zakros.oai.provider import Provider
from zakros.oai.sets import content_sets
from zakros.store.store import Store


class Repository:
    """The provider with no server around it. Each request opens the store anew, as after a restart."""

    def __init__(self, root):
        self.root = root
        (root / "collections").mkdir(parents=True)
        (root / "zakros.toml").write_text("[limits]\npage_records = 2\n")

    def put(self, collection, **titles):
        (self.root / "collections" / f"{collection}.toml").touch()
        self.write(collection, *(Record(key, {"title": [plain(t)]}, withdrawn=not t) for key, t in titles.items()))

    def write(self, collection, *records):
        store = Store(self.root)
        with store.write() as writer:
            for record in records:
                writer.put(collection, record)
        store.database.close()

    def ask(self, verb="ListRecords", **arguments):
        config, store = load_config(self.root), Store(self.root)
        if verb in ("ListRecords", "GetRecord") and "resumptionToken" not in arguments:
            arguments.setdefault("metadataPrefix", "oai_dc")
        body = Provider(store, config, config.collections, "http://h").respond([("verb", verb), *arguments.items()])
        store.database.close()
        return Answer(body.encode()).valid()

    def rest(self, page):
        """This page's and all later ones' (item, title or None)."""
        titles = [record.findtext(".//{*}title") for record in page.all("//o:record")]
        token = page.text("resumptionToken")
        return [*zip(page.items, titles, strict=True), *(self.rest(self.ask(resumptionToken=token)) if token else ())]


@pytest.fixture
def repository(tmp_path):
    return Repository(tmp_path / "library")


def test_an_empty_library(repository):
    assert repository.ask("Identify").text("earliestDatestamp")
    assert repository.ask("ListSets").error == repository.ask(set="a").error == "noSetHierarchy"
    assert repository.ask().error == "noRecordsMatch"


def test_each_record_comes_once_though_loads_run_between_the_pages(repository):
    repository.put("c", a="A", b="B", c="C", d="D", e="E")
    first = repository.ask()
    repository.put("c", a="A2", d="D2", e="", f="F")
    assert repository.rest(first) == [("c/a", "A"), ("c/b", "B"), ("c/c", "C"), ("c/d", "D2"), ("c/e", None)]
    later = dict(repository.rest(repository.ask(**{"from": first.text("responseDate")})))
    assert later.items() >= {("c/a", "A2"), ("c/f", "F")}


def test_a_token_keeps_set_and_dates(repository, monkeypatch):
    for day, (collection, ids) in enumerate([("c", "ab"), ("c", "cde"), ("other", "x"), ("c", "f"), ("c", "g")], 1):
        monkeypatch.setattr("time.time", lambda day=day: day * 86400)
        repository.put(collection, **dict.fromkeys(ids, "T"))
    page = repository.ask(set="c", until="1970-01-05", **{"from": "1970-01-03"})
    repository.put("c", e="changed after until")
    assert [item for item, _ in repository.rest(page)] == ["c/c", "c/d", "c/f"]


def test_a_token_is_refused_once_a_restore_has_lost_its_changes(repository, tmp_path):
    repository.put("c", a="A")
    shutil.copytree(repository.root, tmp_path / "backup")
    repository.put("c", b="B", c="C")
    token = repository.ask().text("resumptionToken")
    repository.root = tmp_path / "backup"
    repository.put("c", x="X", y="Y")
    assert repository.ask(resumptionToken=token).error == "badResumptionToken"


def test_a_deletion_stays_as_a_header(repository):
    repository.put("c", a="A")
    repository.put("c", a="")
    answer = repository.ask("GetRecord", identifier=repository.ask().identifiers[0])
    assert answer.all("//o:header/@status") == ["deleted"]
    assert not answer.all("//o:metadata")
    assert repository.ask("Identify").text("earliestDatestamp") <= answer.text("datestamp")


def test_odd_names_and_ids(repository):
    record_id = 'a b&<"%41#Ω[\x01+'
    repository.put("χάρτες", **{record_id: "T\x0b<b>"})
    page = repository.ask(set=repository.ask("ListSets").text("setSpec"))
    for identifier in (page.identifiers[0], unquote(page.identifiers[0])):
        assert repository.ask("GetRecord", identifier=identifier).all("//dc:title/text()") == ["T<b>"]


@given(st.text(min_size=1))
def test_any_id_makes_an_identifier_that_leads_back(record_id):
    identifier = item_identifier("example.org", "c", record_id)
    assert identifier.isascii() and is_uri(identifier)
    assert possible_items("example.org", identifier)[0] == ("c", record_id)


def test_a_record_that_cannot_be_written_costs_only_itself(repository, caplog):
    repository.put("c", a="A")
    repository.write("c", Record("broken", marc=b"\xffnot MARC at all, and long enough\xff"))
    repository.put("c", b="B", c="C")
    assert repository.rest(repository.ask()) == [("c/a", "A"), ("c/b", "B"), ("c/c", "C")]
    assert "'broken' cannot go out as oai_dc" in caplog.text


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    files = {name: CASES / "library" / f"{name}.rfc1807" for name in ("maps", "theses")}
    library = make_library(tmp_path_factory.mktemp("guarded"), **files)
    with (library / "zakros.toml").open("a") as settings:
        settings.write("\n[defaults.fields.abstract]\nhidden = true\n")
    theses = library / "collections" / "theses.toml"
    theses.write_text("login = true\n" + theses.read_text())
    zakros(library, "user", "add", "ann", "--reader", "--collection", "theses", "--password-stdin", input="long secret")
    with serving(library) as server:
        yield server


@pytest.mark.parametrize("prefix", ["oai_dc", "qdc", "marcxml", "mods", "rfc1807"])
def test_hidden_fields_never_go_out(guarded, prefix):
    body = ask(guarded, "ListRecords", metadataPrefix=prefix).body
    assert b"Harbour of Chania" in body
    assert b"Venetian" not in body


def test_a_collection_with_a_login_shows_only_to_its_readers(guarded):
    def ask_as(credentials, verb, **arguments):
        headers = {"Authorization": "Basic " + base64.b64encode(credentials).decode()} if credentials else {}
        return ask(guarded, verb, headers=headers, **arguments)

    thesis = ask_as(b"ann:long secret", "ListIdentifiers", metadataPrefix="mods", set="theses").identifiers[0]
    for stranger in (None, b"ann:wrong"):
        assert ask_as(stranger, "ListSets").all("//o:setSpec/text()") == ["maps", *content_sets()]
        assert b"theses" not in ask_as(stranger, "ListRecords", metadataPrefix="mods").body
        assert ask_as(stranger, "GetRecord", metadataPrefix="mods", identifier=thesis).error == "idDoesNotExist"
