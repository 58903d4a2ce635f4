"""Thesauri as SKOS, with librarians' edits and without undecided proposals."""

from collections.abc import Iterator, Sequence
from typing import BinaryIO

from pyoxigraph import Literal, NamedNode, RdfFormat, Triple, serialize

from zakros.model.errors import ZakrosError
from zakros.thesaurus.concept import BROADER, CREDITS, LINKS, NARROWER, RELATED, Statement, Thesaurus, sound_uri
from zakros.thesaurus.skos_input import DCTERMS, RDF, SKOS
from zakros.thesaurus.tables import Concepts

_FORMATS = {"turtle": RdfFormat.TURTLE, "rdfxml": RdfFormat.RDF_XML}


def write_skos(concepts: Concepts, thesauri: Sequence[Thesaurus], format: str, output: BinaryIO) -> None:
    triples = (triple for thesaurus in thesauri for triple in _triples(concepts, thesaurus))
    serialize(triples, output, _FORMATS[format], prefixes={"skos": SKOS, "dcterms": DCTERMS})


def _triples(concepts: Concepts, thesaurus: Thesaurus) -> Iterator[Triple]:
    undecided = {uri for (uri,) in concepts.query("SELECT uri FROM concept_proposals WHERE state = 'waiting'")}
    scheme = _node(thesaurus.uri)
    yield Triple(scheme, _node(RDF + "type"), _node(SKOS + "ConceptScheme"))
    yield from (_triple(scheme, statement) for statement in thesaurus.about)
    for entry in concepts.entries("thesaurus = ? ORDER BY uri", thesaurus.uri):
        concept = entry.concept
        if concept.proposed or not concept.statements:
            continue
        subject = _node(concept.uri)
        yield Triple(subject, _node(RDF + "type"), _node(SKOS + "Concept"))
        yield Triple(subject, _node(SKOS + "inScheme"), scheme)
        if not concept.linked(BROADER):
            yield Triple(subject, _node(SKOS + "topConceptOf"), scheme)
        narrower = [Statement(NARROWER, "", uri) for _, uri in concepts.narrower([concept.uri])]
        for statement in (*concept.statements, *narrower):
            if statement.property not in (BROADER, NARROWER, RELATED) or statement.value not in undecided:
                yield _triple(subject, statement)


def _triple(subject: NamedNode, statement: Statement) -> Triple:
    name, lang, value = statement
    predicate = _node((DCTERMS if name in CREDITS else SKOS) + name)
    if name in (*LINKS, NARROWER) or (name == "license" and sound_uri(value) == value):
        return Triple(subject, predicate, _node(value))
    try:
        return Triple(subject, predicate, Literal(value, language=lang or None))
    except ValueError:  # a tag that only looks like BCP 47
        return Triple(subject, predicate, Literal(value))


def _node(uri: str) -> NamedNode:
    try:
        return NamedNode(uri)
    except ValueError as error:
        raise ZakrosError(f"{uri} is not a valid URI ({error}); mend it in its file, and load that again") from None
