"""The shape of the hierarchy: its tops, the way up from a concept, and its cycles."""

from graphlib import CycleError, TopologicalSorter

from zakros.thesaurus.concept import BROADER, Concept
from zakros.thesaurus.tables import Concepts

_CYCLES_TOLD = 100


def top_concepts(concepts: Concepts, thesaurus: str) -> list[str]:
    """Those with no broader concept, and a way into each cycle that cannot be reached from them."""
    own = [uri for (uri,) in concepts.query("SELECT uri FROM concepts WHERE thesaurus = ? AND labelled", thesaurus)]
    unseen = set(own)
    below: dict[str, list[str]] = {}
    above: dict[str, str] = {}
    for broader, narrower in concepts.narrower(own):
        below.setdefault(broader, []).append(narrower)
        above[narrower] = broader
    tops = []
    for uri in sorted(own, key=lambda uri: (uri in above, uri)):
        if uri not in unseen:
            continue
        climbed = set()
        while uri in above and uri not in climbed:
            climbed.add(uri)
            uri = above[uri]
        tops.append(uri)
        waiting = [uri]
        while waiting:
            if (next_one := waiting.pop()) in unseen:
                unseen.remove(next_one)
                waiting += below.get(next_one, ())
    return tops


def ancestors(concepts: Concepts, concept: Concept) -> list[Concept]:
    """One way down to it from the top."""
    way = {concept.uri: concept}
    while broader := [one for one in concepts.some(concept.linked(BROADER)) if one.uri not in way]:
        concept = way[broader[0].uri] = broader[0]
    return list(way.values())[:0:-1]


def cycles(concepts: Concepts) -> list[list[str]]:
    """Each goes from a concept through ever narrower ones back to itself."""
    above: dict[str, set[str]] = {}
    for broader, narrower in concepts.query("SELECT * FROM concept_links"):
        above.setdefault(narrower, set()).add(broader)
    found: list[list[str]] = []
    while len(found) < _CYCLES_TOLD:
        try:
            TopologicalSorter(above).prepare()
            break
        except CycleError as error:
            found.append(cycle := error.args[1])
            above[cycle[1]].discard(cycle[0])
    return found
