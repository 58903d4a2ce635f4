"""What SKOS files say about concepts and thesauri."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from pyoxigraph import Literal, NamedNode

from zakros.model.errors import ZakrosError
from zakros.model.read_events import ReadOptions
from zakros.thesaurus.concept import (
    BROADER,
    CREDITS,
    LABELS,
    LINKS,
    LONGEST_LABEL,
    NARROWER,
    PREFERRED,
    RELATED,
    TEXTS,
    Statement,
    sound_uri,
    stated,
)
from zakros.thesaurus.rdf_input import read_triples

SKOS = "http://www.w3.org/2004/02/skos/core#"
RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
DCTERMS = "http://purl.org/dc/terms/"
_XL = "http://www.w3.org/2008/05/skos-xl#"
_PROPERTIES = {
    **{SKOS + name: name for name in (*TEXTS, *LINKS, NARROWER, "inScheme", "hasTopConcept")},
    **{_XL + name: name for name in LABELS},
    **{dc + name: name for dc in (DCTERMS, "http://purl.org/dc/elements/1.1/") for name in (*CREDITS, "title")},
    "http://www.w3.org/2000/01/rdf-schema#label": "title",
    SKOS + "topConceptOf": "inScheme",
    RDF + "type": "type",
    # A label or a note may be a resource that holds the text.
    _XL + "literalForm": "text",
    RDF + "value": "text",
}
_NOT_CONCEPTS = {SKOS + "Collection", SKOS + "OrderedCollection", SKOS + "ConceptScheme", _XL + "Label"}

_Triple = tuple[str, str, str, str | None]  # subject, property, value, and its language: None for a resource


@dataclass
class SkosFile:
    path: Path
    said: dict[str, set[Statement]] = field(default_factory=lambda: defaultdict(set))  # by concept
    subjects: set[str] = field(default_factory=set)  # the concepts that it describes; the rest it only points to
    declared: set[str] = field(default_factory=set)  # those that it calls a skos:Concept
    schemes: dict[str, str] = field(default_factory=dict)  # by concept
    about: dict[str, set[Statement]] = field(default_factory=dict)  # by scheme

    @property
    def languages(self) -> set[str]:
        return {one.lang for said in self.said.values() for one in said if one.property in LABELS}


def read_skos(paths: Sequence[Path], options: ReadOptions, warn: Callable[[str], None]) -> list[SkosFile]:
    """The files are one graph: a resource's type, or a label's text, may stand in another of them."""
    graphs = {path: list(_triples(path, options, warn)) for path in paths}
    texts: dict[str, list[tuple[str, str]]] = defaultdict(list)
    schemes, others = set(), set()
    for subject, name, value, lang in (triple for graph in graphs.values() for triple in graph):
        if name == "text" and lang is not None:
            texts[subject].append((value, lang))
        elif name == "inScheme" and lang is None:
            schemes.add(value)
        elif name == "hasTopConcept" or (name, value) == ("type", SKOS + "ConceptScheme"):
            schemes.add(subject)
        elif name == "type" and value in _NOT_CONCEPTS:
            others.add(subject)
    others |= {*texts, *schemes}
    files = [_sorted_out(path, graph, texts, schemes, others, warn) for path, graph in graphs.items()]
    for file in files:
        if not (file.said or file.about or any(triple[1] == "text" for triple in graphs[file.path])):
            raise ZakrosError(f"{file.path}: it holds no SKOS concept, label or relation; nothing was loaded")
    return files


def _triples(path: Path, options: ReadOptions, warn: Callable[[str], None]) -> Iterator[_Triple]:
    def name_of(node: object) -> str:
        return sound_uri(node.value) if isinstance(node, NamedNode) else f"_:{path}{node}"

    for subject, predicate, value, _ in read_triples(path, options, warn):
        if name := _PROPERTIES.get(predicate.value):
            if isinstance(value, Literal):
                yield name_of(subject), name, value.value, value.language or ""
            else:
                yield name_of(subject), name, name_of(value), None


def _sorted_out(
    path: Path,
    graph: list[_Triple],
    texts: dict[str, list[tuple[str, str]]],
    schemes: set[str],
    others: set[str],
    warn: Callable[[str], None],
) -> SkosFile:
    file = SkosFile(path)
    nameless = set()
    for subject, name, value, lang in graph:
        if not sound_uri(subject[:20]):
            if name in LABELS and subject not in others:
                nameless.add(subject)
        elif subject in schemes:
            _about_scheme(file, subject, name, value, lang)
        elif subject in others:
            continue
        elif (name, value) == ("type", SKOS + "Concept"):
            file.declared.add(subject)
        elif name == "inScheme" and sound_uri(value):
            file.schemes[subject] = min(value, file.schemes.get(subject, value))
        elif name in TEXTS:
            for text, language in texts.get(value, ()) if lang is None else [(value, lang)]:
                if name in LABELS and len(text) > LONGEST_LABEL:
                    warn(f"{path}: {subject}: a label of over {LONGEST_LABEL} characters was left out")
                elif statement := stated(name, text, language):
                    file.subjects.add(subject)
                    file.said[subject].add(statement)
        elif name in (*LINKS, NARROWER) and value not in others and (target := sound_uri(value)):
            _link(file, subject, name, target)
    if nameless:
        warn(f"{path}: concepts with no URI were left out: {len(nameless)}")
    return file


def _about_scheme(file: SkosFile, scheme: str, name: str, value: str, lang: str | None) -> None:
    about = file.about.setdefault(scheme, set())
    if name == "hasTopConcept":
        file.schemes.setdefault(value, scheme)
    elif name in (*CREDITS, "title", PREFERRED) and not value.startswith("_:"):
        about.update(filter(None, [stated(PREFERRED if name == "title" else name, value, lang or "")]))


def _link(file: SkosFile, subject: str, name: str, target: str) -> None:
    file.subjects.add(subject)
    if name != NARROWER:
        file.said[subject].add(Statement(name, "", target))
    if name in (NARROWER, RELATED):
        file.said[target].add(Statement(BROADER if name == NARROWER else RELATED, "", subject))
