import json
import sqlite3
from contextlib import closing

import pytest

from tests.support.person import PASSWORD, Person
from tests.support.running import eventually, free_ports, serving, zakros
from tests.support.thesaurus import BASE, NATURE, load_turtle, said
from zakros.accounts.users import add_user
from zakros.app.thesaurus_sync import synchronise
from zakros.app.workspace import Workspace
from zakros.model.errors import ZakrosError
from zakros.model.record import Record
from zakros.model.text import plain
from zakros.thesaurus import editing as concept_editing
from zakros.thesaurus import exchange, proposals
from zakros.thesaurus.concept import Statement
from zakros.thesaurus.tables import Concepts

TOKEN = "a-shared-token"


def node(folder, settings):
    workspace = Workspace.create(folder, ["en", "el"])
    (folder / "zakros.toml").write_text(f'name = "{folder.name}"\n[thesaurus]\n{settings}')
    workspace.configure("books", {"engine": "tantivy"})
    return workspace


def member_of(url, folder, token=TOKEN):
    return node(folder / "member", f'central = "{url}"\ntoken = "{token}"\nevery_seconds = 0.1')


def propose_and_use(member, label):
    uri = concept_editing.propose(member.store, concept_editing.Edit({Statement("prefLabel", "en", label)}), "eleni")
    with member.store.write() as writer:
        writer.put(
            "books", Record(label, {"title": [plain("A book")], "subject": [plain(label, "en")]}, format="deposit")
        )
    return uri


def subjects(member, record_id):
    return [text.text for value in member.store.get("books", record_id).fields.get("subject", []) for text in value]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    workspace = node(tmp_path_factory.mktemp("central"), f'token = "{TOKEN}"')
    add_user(workspace.store, "chief", PASSWORD)
    with serving(workspace.root) as running:
        yield running


@pytest.fixture
def central(server):
    workspace = Workspace(server.library)
    load_turtle(workspace, NATURE)
    return workspace


def test_a_running_member_follows_and_its_proposals_are_decided_centrally(server, central, tmp_path):
    member = member_of(server.url, tmp_path)
    add_user(member.store, "chief", PASSWORD)
    with serving(member.root) as running:
        eventually(lambda: said(member, "quake", "altLabel") == {"temblor@en"})
        uris = [propose_and_use(member, label) for label in ("geisers", "bushfires", "whatnot")]
        assert "Reject" not in Person(running, "chief").open("/review/thesaurus").follow("whatnot").text
        eventually(lambda: len(proposals.waiting(Concepts(central.store))) == 3)
        chief = Person(server, "chief").open("/review/thesaurus")
        assert "geisers eleni, member" in chief.text
        chief.follow("geisers").press("Save and accept", {"prefLabel@en": "geysers"}, broader="ηφαίστειο")
        chief.follow("bushfires").press("Merge", into="forest fire")
        chief.follow("whatnot").press("Reject the concept")
        expected = [["geysers"], ["forest fire", "δασική πυρκαγιά"], []]
        eventually(lambda: [subjects(member, name) for name in ("geisers", "bushfires", "whatnot")] == expected)
    assert [said(member, uri, "prefLabel", "altLabel", "broader") for uri in uris] == [
        {"geysers@en", "geisers@en", "volcano"},
        None,
        None,
    ]
    assert said(member, "fire", "altLabel") == {"bushfires@en"}


def test_changes_come_in_pages_and_a_members_edits_stay(server, central, tmp_path):
    member = member_of(server.url, tmp_path)
    many = "".join(f':n{number} skos:prefLabel "n{number}" .' for number in range(1200))
    load_turtle(central, NATURE + many)
    assert "Nature: 1,205 concepts (1,205 added" in zakros(member.root, "thesaurus", "sync").stdout
    assert synchronise(member) == {}
    volcano = Concepts(member.store).get(BASE + "volcano")
    texts = {*volcano.having("prefLabel"), Statement("altLabel", "en", "crater")}
    concept_editing.save(member.store, volcano.uri, volcano.seq, concept_editing.Edit(texts))
    load_turtle(central, NATURE + ':volcano skos:altLabel "Vulkan"@de .')
    assert synchronise(member)[BASE].removed == 1200
    assert said(member, "volcano", "altLabel") == {"crater@en", "Vulkan@de"}


def test_a_member_notices_that_the_central_node_was_restored(server, central, tmp_path):
    member = member_of(server.url, tmp_path)
    with closing(sqlite3.connect(":memory:")) as backup:
        central.store.database.connection.backup(backup)
        load_turtle(central, NATURE + ':lost skos:prefLabel "lost" .')
        synchronise(member)
        assert said(member, "lost", "prefLabel") == {"lost"}
        backup.backup(central.store.database.connection)
    load_turtle(central, NATURE + ':found skos:prefLabel "found" .')
    synchronise(member)
    assert [said(member, name, "prefLabel") for name in ("lost", "found")] == [None, {"found"}]


def test_with_a_wrong_token_the_thesaurus_comes_and_the_proposal_waits(server, central, tmp_path):
    member = member_of(server.url, tmp_path, "another-token")
    uri = propose_and_use(member, "unheard")
    with pytest.raises(ZakrosError, match="token must be the same on both nodes") as refusal:
        synchronise(member)
    assert "another-token" not in str(refusal.value)
    assert (said(member, "quake", "broader"), said(central, uri)) == ({"hazard"}, None)
    assert [one.uri for one in proposals.waiting(Concepts(member.store))] == [uri]


def test_a_central_node_that_is_down(tmp_path):
    with pytest.raises(ZakrosError, match="/thesaurus/changes: no answer"):
        synchronise(member_of(f"http://127.0.0.1:{free_ports(1)[0]}", tmp_path))


@pytest.mark.parametrize(
    "content", [[], {"proposals": [1]}, {"proposals": [[BASE + "fire", "x", [["prefLabel", "", "x"]]]]}]
)
def test_a_malformed_proposal_is_refused(server, content):
    with server.request(
        "/thesaurus/proposals", json.dumps(content).encode(), {"Authorization": f"Bearer {TOKEN}"}
    ) as reply:
        assert reply.status == 400


def test_a_node_with_no_token_takes_no_proposal(case_server):
    with case_server.request("/thesaurus/proposals", b'{"proposals": []}', {"Authorization": "Bearer "}) as reply:
        assert reply.status == 403


@pytest.mark.parametrize("concepts", [[1], [["no uri", BASE, []]], [[BASE, BASE, [["prefLabel", 1, 2]]]], None])
def test_a_malformed_page_of_changes_is_refused(concepts):
    page = {"cursor": "", "from_start": True, "more": False, "thesauri": {}, "concepts": concepts}
    with pytest.raises(ValueError):
        exchange.read_changes(json.dumps(page).encode())
