import subprocess
import sys

import pytest

from tests.support.thesaurus import BASE, NATURE, load_turtle, nature_library
from zakros.app.searching import search_once
from zakros.app.workspace import Workspace
from zakros.model.diagnostics import Diagnostic
from zakros.thesaurus import finding as concept_keys
from zakros.thesaurus.mentions import concepts_mentioned

QUAKE = "en de el alt"
SEARCHES = {
    "subject = σεισμός": "el",
    "subject =/expand=synonyms ΣΕΙΣΜΟΣ": QUAKE,
    'subject =/expand=synonyms "σεισμική δόνηση"': QUAKE,
    "subject =/expand=synonyms erthquake": QUAKE,
    "subject =/expand Erdbeben": f"{QUAKE} after",
    "subject =/expand=broader Erdbeben": f"{QUAKE} after hazard",
    "subject =/expand=related Erdbeben": f"{QUAKE} after volcano zh",
    'subject =/expand "φυσικός κίνδυνος"': f"{QUAKE} after hazard fire",
    'subject =/expand "δασική πυρκαγιά"': "fire",
    'subject =/expand "crete δασική πυρκαγιά"': "fire",
    'subject adj/expand "crete δασική πυρκαγιά"': "",
    'subject any/expand "μετασεισμός ηφαίστειο crete"': "after volcano zh fire",
    "subject ==/expand ηφαίστειο": "volcano",
    'subject =/expand "^δασική πυρκαγιά"': "fire",
    'subject =/expand "δασική πυρκαγιά" prox/distance<=2 subject = crete': "fire",
    "subject =/expand/stem σεισμοί": f"{QUAKE} after plural",
    'subject =/expand/stem "δασικές πυρκαγιές"': "fire fires",
    "subject =/expand σεισμοί": "",
    "subject =/expand earthq*": "en plural",
    "subject =/expand crete": "fire",
    "title =/expand σεισμός": "",
    "subject =/expand σεισμός not subject =/expand μετασεισμός": QUAKE,
}


def found(workspace, query, **options):
    return [record.id for _, record in search_once(workspace, query, [], limit=50, **options).records]


@pytest.fixture(scope="module", params=["tantivy", "whoosh"])
def library(request, tmp_path_factory):
    return nature_library(tmp_path_factory.mktemp("expansion"), request.param)


@pytest.mark.parametrize("query", SEARCHES)
def test_search(library, query):
    assert sorted(found(library, query)) == sorted(SEARCHES[query].split())


@pytest.mark.parametrize(("value", "more"), [(1, ""), (2, "hazard"), (3, "volcano zh"), (4, "hazard volcano zh")])
def test_the_bib1_attribute(library, value, more):
    hits = found(library, f"@attr 1=21 @attr 50={value} σεισμός", pqf=True)
    assert sorted(hits) == sorted(f"{QUAKE} after {more}".split())


@pytest.mark.parametrize(("typed", "first"), [("temblor", "alt"), ("Erdbeben", "de"), ("σεισμός", "el")])
def test_the_typed_word_ranks_first(library, typed, first):
    assert found(library, f"anything =/expand {typed}")[0] == first


@pytest.mark.parametrize("limit", ["query_clauses = 6", "query_words = 6", "query_characters = 50"])
def test_past_a_limit_it_says_so(tmp_path, limit):
    workspace = nature_library(tmp_path)
    (workspace.root / "zakros.toml").write_text(f"[limits]\n{limit}")
    assert found(workspace, "subject =/expand μετασεισμός") == ["after"]
    with pytest.raises(Diagnostic, match="the thesaurus expands σεισμός past the limit of"):
        found(workspace, "subject =/expand σεισμός")


def test_a_new_load_a_cycle_and_another_analyser(tmp_path, monkeypatch):
    workspace = nature_library(tmp_path)
    assert found(workspace, "subject =/expand μετασεισμός") == ["after"]
    with monkeypatch.context() as earlier:
        earlier.setattr(concept_keys, "key_of", str.upper)
        earlier.setattr(concept_keys, "analyser_version", lambda: "earlier")
        load_turtle(workspace, NATURE + ":quake skos:broader :aftershock .")
    assert sorted(found(workspace, "subject =/expand μετασεισμός")) == sorted(f"{QUAKE} after".split())


def test_with_no_thesaurus_nothing_is_added(tmp_path):
    workspace = Workspace.create(tmp_path, ["en"])
    assert (found(workspace, "subject =/expand x"), concepts_mentioned(workspace.store, "x")) == ([], [])


def test_a_server_needs_no_rdf_parser():
    modules = (
        "zakros.gateway.routes, zakros.gateway.deposit_routes, zakros.gateway.thesaurus.routes, "
        "zakros.search.directory, zakros.app.thesaurus_sync"
    )
    subprocess.run([sys.executable, "-c", f"import sys, {modules}; assert 'pyoxigraph' not in sys.modules"], check=True)


def test_the_concepts_that_a_text_mentions(tmp_path):
    workspace = Workspace.create(tmp_path, ["en", "el"])
    load_turtle(workspace, NATURE + ':lake skos:prefLabel "lake"@en, "See"@de . :forest skos:prefLabel "forest"@en .')

    def mentioned(text):
        return [(one.concept.uri.removeprefix(BASE), one.times) for one in concepts_mentioned(workspace.store, text)]

    text = "Earthquakes, an earthquake, a temblor: see how forest\nfires follow the aftershocks of a volcano."
    assert mentioned(text) == [("fire", 1), ("quake", 3), ("aftershock", 1), ("volcano", 1)]
    assert mentioned("Οι ΣΕΙΣΜΟΙ και τα ηφαίστεια") == [("quake", 1), ("volcano", 1)]
