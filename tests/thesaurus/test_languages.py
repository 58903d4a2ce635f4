"""Labels keep to their own languages."""

import json

import pytest

from tests.support import needs
from tests.support.connecting import connect
from tests.support.person import Person
from tests.support.running import make_library, serving
from tests.support.thesaurus import BASE, load_turtle
from zakros import Library
from zakros.app.searching import search_once
from zakros.app.thesaurus_loading import load_thesaurus
from zakros.app.workspace import Workspace
from zakros.model.record import Record
from zakros.model.text import plain

WORDS = """
:species skos:prefLabel "species"@en, "Art"@de, "είδος"@el .
:art skos:prefLabel "art"@en, "Kunst"@de, "τέχνη"@el .
:poison skos:prefLabel "poison"@en, "Gift"@de .
:lake skos:prefLabel "lake"@en, "See"@de ; skos:definition "Still water; see pond."@en .
:pain skos:prefLabel "pain"@en, "Schmerz"@de .
:bread skos:prefLabel "bread"@en, "pain"@fr .
:land skos:prefLabel "land"@en, "γη/ξηρά"@el, "Boden"@de .
:io skos:prefLabel "input and output"@en, "I/O"@de, "είσοδος"@el .
"""
# The record's language, then a field, its text, and the language that the text names.
RECORDS = {
    "art-en": ("eng", "title", "Modern art", None),
    "art-subject": ("eng", "subject", "Art", None),
    "art-unknown": (None, "title", "Art", None),
    "art-named-en": ("ger", "abstract", "On art", "en"),
    "kind-de": ("ger", "title", "Eine neue Art", None),
    "kind-named-de": ("eng", "abstract", "Diese Art", "de"),
    "kind-el": ("eng", "title", "Το είδος", None),
    "species-heading": ("ger", "subject", "Species", None),
    "gift-en": ("eng", "title", "The gift", None),
    "poison-en": ("eng", "title", "Poison", None),
    "lake-en": ("eng", "title", "A lake", None),
    "lake-unknown": (None, "title", "Der See", None),
    "kunst-unknown": (None, "title", "Kunst", None),
    "bread-en": ("eng", "title", "Bread", None),
    "schmerz-de": ("ger", "title", "Schmerz", None),
    "land-el": ("gre", "title", "Η γη", None),
    "letter": (None, "title", "I", None),
}
SEARCHES = {
    "species": "kind-de kind-named-de kind-el species-heading",
    "τέχνη": "art-en art-subject art-unknown art-named-en kunst-unknown",
    "Kunst": "art-en art-subject art-unknown art-named-en kunst-unknown",
    "art": "art-en art-subject art-unknown art-named-en kunst-unknown kind-de kind-named-de",
    "gift": "gift-en",
    "poison": "poison-en",
    "see": "lake-unknown",
    "lake": "lake-en lake-unknown",
    "pain": "schmerz-de",
    "land": "land-el",
    "είσοδος": "",
}


def library_of(folder, engine):
    workspace = Workspace.create(folder, ["en", "el"])
    workspace.configure("books", {"engine": engine}, ["title", "subject", "abstract", "language"])
    with workspace.store.write() as writer:
        for key, (language, field, text, named) in RECORDS.items():
            stated = {"language": [plain(language)]} if language else {}
            writer.put("books", Record(key.replace("-", "0") + "0", {field: [plain(text, named)], **stated}))
    workspace.update_index("books")
    load_turtle(workspace, WORDS)
    return workspace


def name_of(record_id):
    """An id is searched too, so it must not hold the words of its name."""
    return record_id.replace("0", "-").removesuffix("-")


def found(workspace, query):
    return sorted(name_of(record.id) for _, record in search_once(workspace, query, [], limit=2000).records)


@pytest.fixture(scope="module", params=["tantivy", "whoosh"])
def library(request, tmp_path_factory):
    return library_of(tmp_path_factory.mktemp("languages") / "library", request.param)


@pytest.mark.parametrize("relation", ["=/expand", "=/expand/stem"])
@pytest.mark.parametrize("typed", SEARCHES)
def test_search(library, typed, relation):
    assert found(library, f"anything {relation} {typed}") == sorted(SEARCHES[typed].split())


def test_a_collection_that_names_its_language(tmp_path):
    workspace = library_of(tmp_path / "library", "tantivy")
    workspace.configure("books", {"language": "de"})
    workspace.update_index("books")
    assert found(workspace, "anything =/expand τέχνη") == ["art-named-en", "kunst-unknown"]


def test_the_readers_language_and_a_concept_that_only_a_connected_server_has(tmp_path, case_server):
    workspace = library_of(tmp_path / "library", "tantivy")
    load_turtle(workspace, ':maps skos:prefLabel "cartography"@en .', "more.ttl")
    connect(workspace.root, "theirs", f"{case_server.url}/sru/theses")
    with serving(workspace.root) as server:

        def hits(**asked):
            answer = json.loads(server.get("/search", format="json", collection="books", **asked))
            return sorted(name_of(record["id"]) for record in answer["records"])

        assert hits(q="gift") == ["gift-en"]
        assert hits(q="gift", lang="de") == ["gift-en", "poison-en"]
        reader = Person(server).open(f"/thesaurus/concept?uri={BASE}maps")
        assert "No records" not in reader.text
        (link,) = reader.tree.xpath("//*[@id='records']//a/@href")
        assert {one["collection"] for one in json.loads(server.get(f"{link}&format=json"))["records"]} == {"theirs"}


def test_gemet_on_an_english_catalogue(tmp_path):
    gemet, books = needs.shared("data/skos/gemet"), tmp_path / "books.mrk"
    titles = ["Modern art", "Endangered species", "The gift", "Poison", "What we see", "The lake", "Η γη"]
    books.write_text(
        "".join(f"=LDR  00000nam a2200000 a 4500\n=001  {one}\n=041  0\\$aeng\n=245  00$a{one}\n\n" for one in titles)
    )
    workspace = Workspace(make_library(tmp_path / "library"))
    Library(workspace.root).load("books", [books], engine="tantivy")
    load_thesaurus(workspace, [gemet / f"gemet-definitions-{code}.rdf" for code in ("en", "de", "el")], print)
    expected = {"species": "Endangered species", "gift": "The gift", "see": "What we see", "Kunst": "Modern art"}
    for typed, title in (expected | {"land": "Η γη"}).items():
        assert found(workspace, f"anything =/expand/stem {typed}") == [title]
