import pytest
import rdflib
from rdflib.namespace import SKOS

from tests.support.needs import shared
from tests.support.running import zakros
from tests.support.thesaurus import BASE, NATURE, PREFIXES, load_turtle, said
from zakros.app.thesaurus_loading import load_thesaurus
from zakros.app.workspace import Workspace
from zakros.model.errors import ZakrosError
from zakros.thesaurus.concept import Concept, Statement
from zakros.thesaurus.hierarchy import top_concepts
from zakros.thesaurus.loading import Tally
from zakros.thesaurus.tables import Concepts
from zakros.thesaurus.wording import wordings

RDF_XML = """<?xml version="1.0" encoding="{}"?>
<!DOCTYPE rdf:RDF [<!ENTITY n "http://example.org/nature/">]>
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:skos="http://www.w3.org/2004/02/skos/core#"
  xml:lang="el">
  <rdf:Description rdf:about="&n;sea"><skos:prefLabel>
    θάλασσα </skos:prefLabel></rdf:Description>
</rdf:RDF>
"""


@pytest.fixture
def workspace(tmp_path):
    return Workspace.create(tmp_path, ["en", "el"])


def test_labels_notes_and_relations_from_either_end(workspace):
    assert load_turtle(workspace, NATURE) == ({BASE: Tally(added=5)}, [])
    assert said(workspace, "quake", "prefLabel") == {"earthquake@en", "σεισμός/σεισμική δόνηση@el", "Erdbeben@de"}
    assert said(workspace, "quake", "altLabel", "definition") == {"temblor@en", "A shaking of the <b>ground</b>.@en"}
    assert (said(workspace, "quake", "broader"), said(workspace, "volcano", "related")) == ({"hazard"}, {"quake"})


@pytest.mark.parametrize("encoding", ["UTF-8", "utf-8-sig", "UTF-16", "ISO-8859-7"])
def test_rdf_xml_in_any_encoding_and_under_any_name(workspace, encoding):
    file = workspace.root / "sea.txt"
    file.write_text(RDF_XML.format(encoding.removesuffix("-sig")), encoding, newline="\r\n")
    load_thesaurus(workspace, [file], pytest.fail)
    assert said(workspace, "sea", "prefLabel") == {"θάλασσα@el"}


def test_skos_xl_counts_and_collections_do_not(workspace):
    text = """@prefix xl: <http://www.w3.org/2008/05/skos-xl#> .
    :sea xl:prefLabel :l1 ; xl:altLabel [ xl:literalForm "ocean"@EN-gb ] . :l1 xl:literalForm "sea"@en .
    :group a skos:Collection ; skos:prefLabel "Waters"@en ; skos:member :sea . [] skos:prefLabel "nameless" ."""
    tallies, [warning] = load_turtle(workspace, text)
    assert (tallies, "no URI were left out: 1" in warning) == ({BASE: Tally(added=1)}, True)
    assert said(workspace, "sea", "prefLabel", "altLabel") == {"sea@en", "ocean@en-gb"}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PREFIXES + ':a skos:prefLabel "a" ;\n:b .', "line 3: not valid Turtle"),
        (RDF_XML.format("UTF-8").removesuffix("</rdf:RDF>\n"), "line 7: not valid RDF/XML"),
        (RDF_XML.format("UTF-8").replace('"http://example.org/nature/"', 'SYSTEM "nature.ttl"'), "not valid RDF/XML"),
        ("<http://example.org/a> <http://example.org/b> 1 .", "holds no SKOS concept"),
        ("", "holds no SKOS concept"),
    ],
)
def test_a_bad_file_is_named_and_nothing_is_loaded(workspace, content, message):
    good, bad = workspace.root / "nature.ttl", workspace.root / "bad"
    good.write_text(PREFIXES + NATURE)
    bad.write_text(content)
    with pytest.raises(ZakrosError, match=f"bad: .*{message}"):
        load_thesaurus(workspace, [good, bad], print)
    assert Concepts(workspace.store).thesauri() == []


@pytest.mark.parametrize("name", ["nature.ttl", "moved/nature.ttl"])
def test_loading_again_updates_and_removes(workspace, name):
    load_turtle(workspace, NATURE)
    assert load_turtle(workspace, NATURE, name)[0] == {BASE: Tally(unchanged=5)}
    later = "\n".join(line for line in NATURE.split("\n") if not line.startswith(":aftershock"))
    tallies, _ = load_turtle(workspace, later.replace(', "Erdbeben"@de', "").replace("temblor", "tremor"), name)
    assert tallies == {BASE: Tally(updated=1, unchanged=3, removed=1)}
    assert said(workspace, "quake", "prefLabel", "altLabel") == {
        "earthquake@en",
        "σεισμός/σεισμική δόνηση@el",
        "tremor@en",
    }
    assert Concepts(workspace.store).narrower([BASE + "quake"]) == []


def test_another_file_replaces_only_what_it_restates(workspace):
    load_turtle(workspace, NATURE)
    load_turtle(workspace, ':fire skos:prefLabel "feu de forêt"@fr ; skos:narrower :blaze .', "fr/labels.ttl")
    load_turtle(workspace, ':fire skos:prefLabel "Waldbrand"@de .', "de/labels.ttl")
    load_turtle(
        workspace, ':fire skos:prefLabel "wildfire"@en . :quake a skos:Concept ; skos:prefLabel "quake"@en .', "2.ttl"
    )
    assert said(workspace, "fire", "prefLabel", "altLabel", "broader") == {
        "wildfire@en", "δασική πυρκαγιά@el", "feu de forêt@fr", "Waldbrand@de", "hazard",
    }  # fmt: skip
    assert said(workspace, "quake", "altLabel", "broader") == {"hazard"}
    assert [(one.uri, one.concepts) for one in Concepts(workspace.store).thesauri()] == [(BASE, 5)]


def test_thesauri_stand_side_by_side_even_under_one_file_name(workspace):
    load_turtle(workspace, NATURE)
    load_turtle(workspace, '<http://example.org/arts#opera> skos:prefLabel "opera"@en .')
    listed = zakros(workspace.root, "thesaurus", "list").stdout
    assert listed == f"http://example.org/arts#\t1\texample.org/arts\n{BASE}\t5\tNature\n"
    assert "several thesauri fit" in zakros(workspace.root, "thesaurus", "remove", "example", status=1).stderr
    assert zakros(workspace.root, "thesaurus", "remove", "ΦΎΣΗ").stdout == f"Removed {BASE}: 5 concepts.\n"
    assert [one.uri for one in Concepts(workspace.store).thesauri()] == ["http://example.org/arts#"]


def test_cycles_are_reported_and_can_be_walked(workspace):
    _, warnings = load_turtle(workspace, NATURE + ":hazard skos:broader :aftershock . :volcano skos:broader :volcano .")
    ways = sorted(sorted(set(warning.rpartition(": ")[2].split(" > "))) for warning in warnings if "cycle" in warning)
    assert ways == [["aftershock", "earthquake", "natural hazard"], ["volcano (landform)"]]
    concepts = Concepts(workspace.store)
    tops = top_concepts(concepts, BASE)
    assert (len(tops), len(concepts.below(tops))) == (2, 5)


@pytest.mark.parametrize(("option", "syntax"), [("turtle", "turtle"), ("rdfxml", "xml")])
def test_the_export_holds_what_was_loaded_and_loads_again(workspace, option, syntax):
    load_turtle(workspace, NATURE)
    exported = workspace.root / "exported"
    exported.write_text(zakros(workspace.root, "thesaurus", "export", "--format", option).stdout)
    assert set(rdflib.Graph().parse(data=PREFIXES + NATURE)) <= set(rdflib.Graph().parse(exported, format=syntax))
    assert load_thesaurus(workspace, [exported], pytest.fail) == {BASE: Tally(unchanged=5)}


def test_unesco_loses_no_label_or_relation_on_its_way_through(workspace):
    file = shared("data/skos/unesco-thesaurus.ttl")
    assert "UNESCO Thesaurus: 4,420 concepts" in zakros(workspace.root, "thesaurus", "load", file).stdout
    blocks = file.read_text().split("\n\n")
    sample = rdflib.Graph().parse(data="\n\n".join([blocks[0], *blocks[20::40]]))
    concepts = Concepts(workspace.store)
    for name in ("prefLabel", "altLabel", "broader", "related"):
        pairs = [(s, o) for s, o in sample.subject_objects(SKOS[name]) if (s, None, SKOS.Concept) in sample and o[1:]]
        assert len(pairs) > 50
        for subject, value in pairs:
            assert " ".join(value.split()) in [
                one.value for one in concepts.get(str(subject)).having(name, "prefLabel")
            ]


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        ({"en": "game (animals)"}, ["game"]),
        ({"el": "θερμοκρασία (του) αέρα"}, ["θερμοκρασία αέρα", "θερμοκρασία του αέρα"]),
        ({"el": "λάσπη/ιλύς", "en": "mud"}, ["λάσπη", "ιλύς", "mud"]),
        ({"el": "βιομηχανία τροφίμων/βιομηχανία", "en": "food industry"}, ["βιομηχανία τροφίμων", "food industry"]),
        ({"en": "input/output"}, ["input/output"]),
        ({"en": "radio/film critics", "fr": "critiques radio/film"}, ["radio/film critics", "critiques radio/film"]),
    ],
)
def test_wordings(labels, expected):
    concept = Concept("urn:x", "urn:y", tuple(Statement("prefLabel", *pair) for pair in labels.items()))
    assert [wording.text for wording in wordings(concept)] == expected
