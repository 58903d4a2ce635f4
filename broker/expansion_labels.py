"""The labels that the thesaurus adds to a term, and the fewest clauses that search for them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from catalog.query import Clause, Expansion, Match
from catalog.thesaurus.concept import BROADER, RELATED, Concept
from catalog.thesaurus.tables import Concepts
from catalog.thesaurus.wording import Wording, wordings
from indexer.analysis import key_of


def reached(concepts: Concepts, found: list[Concept], kinds: frozenset[Expansion], most: int) -> list[Concept] | None:
    """These and the concepts that the expansion adds. None if more than `most` are narrower."""
    uris = [concept.uri for concept in found]
    others = concepts.below(uris, most + 1) if "narrower" in kinds else []
    if len(others) > most:
        return None
    others += [uri for one in found for kind in (BROADER, RELATED) if kind in kinds for uri in one.linked(kind)]
    return [*found, *concepts.some(set(others).difference(uris))]


def distinct_wordings(concepts: Iterable[Concept]) -> list[Wording]:
    by_key: dict[str, Wording] = {}
    for concept in concepts:
        for wording in wordings(concept):
            by_key.setdefault(key_of(wording.text), wording)
    return [wording for key, wording in by_key.items() if key]


def label_clauses(typed: Clause, labels: Sequence[Wording], *, stem: bool, boost: float, placed: bool) -> list[Clause]:
    """`placed` says that it matters where in a value a label stands."""
    match = Match.EXACT if typed.match is Match.EXACT else Match.PHRASE
    model = replace(typed, match=match, stem=False, expand=frozenset(), boost=boost)
    placed = placed or match is Match.EXACT or typed.at_start or typed.at_end
    clauses = {}
    for text, lang, _ in labels:
        key = key_of(text)
        if " " not in key and not placed:
            clauses[key] = replace(model, term=text, match=Match.ALL, stem=stem)
            continue
        # A stemmed phrase is checked record by record, which is too slow for many. The plural does most of its work.
        for form in (text, _plural(text)) if stem and lang.partition("-")[0] == "en" else (text,):
            clauses.setdefault(key_of(form), replace(model, term=form))
    own = key_of(typed.term)
    if typed.stem >= stem:
        clauses.pop(own, None)
    if placed:
        return list(clauses.values())
    sought = {own, *clauses}
    return [clause for key, clause in clauses.items() if not _holds_another(key, sought)]


def _holds_another(key: str, keys: set[str]) -> bool:
    """Whatever `water pollution` finds, `pollution` finds too."""
    words = key.split()
    sizes = range(1, len(words))
    return any(" ".join(words[at : at + size]) in keys for size in sizes for at in range(len(words) - size + 1))


def _plural(english: str) -> str:
    if not re.search(r"[a-z]{2}(?<![^s]s)$", english):
        return english
    if re.search(r"[^aeiou]y$", english):
        return f"{english[:-1]}ies"
    return english + ("es" if english.endswith(("s", "x", "ch", "sh")) else "s")
