"""Small invented thesauri, and a library that they serve."""

from tests.support.pages import rfc1807
from tests.support.running import make_library
from zakros.app.thesaurus_loading import load_thesaurus
from zakros.app.workspace import Workspace
from zakros.thesaurus.tables import Concepts

BASE = "http://example.org/nature/"
PREFIXES = f"@prefix : <{BASE}> . @prefix skos: <http://www.w3.org/2004/02/skos/core#> .\n"
NATURE = """
: a skos:ConceptScheme ; skos:prefLabel "Nature"@en, "Φύση"@el .
:hazard a skos:Concept ; skos:prefLabel "natural hazard"@en, "φυσικός κίνδυνος"@el ; skos:narrower :quake, :fire .
:quake a skos:Concept ; skos:prefLabel "earthquake"@en, "σεισμός/σεισμική δόνηση"@el, "Erdbeben"@de ;
    skos:altLabel "temblor"@en ; skos:hiddenLabel "erthquake"@en ; skos:related :volcano ;
    skos:definition "A shaking of the <b>ground</b>."@en .
:aftershock a skos:Concept ; skos:prefLabel "aftershock"@en, "μετασεισμός"@el ; skos:broader :quake .
:fire a skos:Concept ; skos:prefLabel "forest fire"@en, "δασική πυρκαγιά"@el .
:volcano a skos:Concept ; skos:prefLabel "volcano (landform)"@en, "ηφαίστειο"@el, "火山"@zh .
"""
SUBJECTS = {
    "en": "Earthquake", "plural": "Earthquakes", "de": "Erdbeben", "el": "Σεισμός", "alt": "Temblor",
    "after": "Aftershock", "hazard": "Natural hazard", "volcano": "Volcano", "zh": "日本火山研究",
    "fire": "Forest fire in Crete", "fires": "Forest fires", "scattered": "Fire in a forest",
}  # fmt: skip


def load_turtle(workspace, text, name="nature.ttl"):
    """Gives the tallies and the warnings."""
    file = workspace.root / name
    file.parent.mkdir(exist_ok=True)
    file.write_text(PREFIXES + text)
    warnings = []
    return load_thesaurus(workspace, [file], warnings.append), warnings


def said(workspace, name, *properties):
    """What the library holds of a concept, or None."""
    concept = Concepts(workspace.store).get(name if ":" in name else BASE + name)
    return concept and {f"{one.value}@{one.lang}".strip("@").removeprefix(BASE) for one in concept.having(*properties)}


def nature_library(folder, engine="tantivy"):
    """`books` has a record for each of SUBJECTS."""
    records = folder / "books.rfc1807"
    records.write_text("".join(rfc1807(name, title="A book", keyword=subject) for name, subject in SUBJECTS.items()))
    workspace = Workspace(make_library(folder / "library", engine, books=records))
    load_turtle(workspace, NATURE)
    return workspace
