"""Rewrites a query with the thesaurus, so that every protocol, engine and remote source gets the same plain clauses."""

import asyncio
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from zakros.analysis.words import key_of
from zakros.config.settings.limits import Limits
from zakros.model.diagnostics import Diagnostic
from zakros.model.query import (
    ANYTHING,
    UNKNOWN_LANGUAGE,
    And,
    AndNot,
    Clause,
    Expansion,
    Match,
    Near,
    Or,
    Query,
    all_of,
    any_of,
    children,
    walk,
)
from zakros.model.source import Search, Source
from zakros.model.text import Text, Value, plain
from zakros.store.store import Store
from zakros.thesaurus.concept import BROADER, RELATED, Concept
from zakros.thesaurus.finding import ConceptFinder, base_language
from zakros.thesaurus.proposals import present_uri
from zakros.thesaurus.tables import Concepts
from zakros.thesaurus.wording import Wording

# Factors on the score. No sum of added labels may outrank the typed words, nor those in part the typed words whole.
ADDED, PARTLY_TYPED = 1e-8, 1e-4  # `zakros.fulltext.passages` tells added labels by a boost between the two
_LONGEST_LABEL_WORDS = 8


class Addition(NamedTuple):
    """What was added for some of the typed words."""

    typed: Value
    concept: str  # the URI of one that has them as a label
    labels: list[Text]
    foreign: frozenset[str] = frozenset()  # the languages that have the typed label, if none of the expected ones does


class _Lookup(NamedTuple):
    """How typed words are looked up."""

    languages: frozenset[str]  # these come first
    native: frozenset[str] = frozenset()  # the catalogue has these words in them, so they are no foreign labels

    @property
    def at_home(self) -> frozenset[str]:
        return self.languages | {"en"}


class Expanded(NamedTuple):
    query: Query
    additions: list[Addition]


def asks_for_expansion(query: Query) -> bool:
    if isinstance(query, Clause):
        return bool(query.expand)
    return any(isinstance(node, Clause) and node.expand for node, _ in walk(query))


async def expand(
    store: Store,
    query: Query,
    limits: Limits,
    languages: Sequence[str],
    catalogue: Source | None,
    *,
    inflected: bool = False,
) -> Expanded:
    """For a query that is itself within the limits. With `inflected`, labels count in all forms, as for `stem`.

    `languages` are the reader's and the library's, and `catalogue` holds the library's own records.
    """
    version = Concepts(store).version
    if not version:
        return Expanded(rewritten(query, lambda clause, placed: replace(clause, expand=frozenset())), [])
    lookup = _Lookup(frozenset(map(base_language, languages)))
    expanded = await asyncio.to_thread(_expand, store, version, query, limits, inflected, lookup)
    foreign = {one.typed[0].text: one.foreign for one in expanded.additions if one.foreign}
    if catalogue and (native := [term for term in foreign if await _is_native(catalogue, term, foreign[term], lookup)]):
        lookup = lookup._replace(native=frozenset(native))
        return await asyncio.to_thread(_expand, store, version, query, limits, inflected, lookup)
    return expanded


async def _is_native(catalogue: Source, term: str, foreign: frozenset[str], lookup: _Lookup) -> bool:
    """English `gift` is no German poison, if more records could have the word in English than in German."""

    async def count(languages: frozenset[str]) -> int:
        clause = Clause(ANYTHING, term, Match.PHRASE, languages=languages | {UNKNOWN_LANGUAGE})
        return (await catalogue.search(Search(clause))).count

    return (at_home := await count(lookup.at_home)) > 0 and at_home > await count(foreign)


async def concept_query(
    store: Store, uri: str, kinds: frozenset[Expansion], limits: Limits, languages: Sequence[str]
) -> Expanded:
    """For the records that have one of a concept's labels, in any inflection, in a subject."""
    lookup = _Lookup(frozenset(map(base_language, languages)))
    return await asyncio.to_thread(_concept_query, store, Concepts(store).version, uri, kinds, limits, lookup)


def rewritten(query: Query, change: Callable[[Clause, bool], Query], placed: bool = False) -> Query:
    """`change` gets each clause, and whether it is an operand of proximity."""
    parts = [rewritten(child, change, placed or isinstance(query, Near)) for child in children(query)]
    match query:
        case Clause():
            return change(query, placed)
        case And():
            return all_of(parts)
        case Or():
            return any_of(parts)
        case AndNot():
            return AndNot(*parts)
        case Near():
            return replace(query, left=parts[0], right=parts[1])
    return query


def _expand(store: Store, version: str, query: Query, limits: Limits, inflected: bool, lookup: _Lookup) -> Expanded:
    additions: list[Addition] = []
    size = _Size(limits)
    size.count(query, "")

    def change(clause: Clause, placed: bool) -> Query:
        if not clause.expand:
            return clause
        own, added = _expand_clause(store, version, clause, placed, inflected or clause.stem, limits, lookup)
        additions.extend(added)
        size.count(Or(children(own)[1:]), clause.term)
        return own

    return Expanded(rewritten(query, change), additions)


@lru_cache(maxsize=256)
def _expand_clause(
    store: Store, version: str, clause: Clause, placed: bool, stem: bool, limits: Limits, lookup: _Lookup
) -> Expanded:
    """The typed clause is the first alternative. `version` is there for the cache."""
    finder = ConceptFinder(store)
    typed = replace(clause, expand=frozenset())
    additions = []
    foreign: dict[str, frozenset[str]] = {}

    def concepts_for(words: str) -> list[Concept]:
        found, foreign[words] = finder.looked_up(words, stem, lookup.languages)
        is_native = foreign[words] and (words in lookup.native or finder.uses_word(words, lookup.at_home))
        return [] if is_native else found

    def labels_for(part: Clause, found: list[Concept]) -> list[Clause]:
        labels = _labels_reached(finder, found, clause.expand, limits, clause.term)
        additions.append(Addition(plain(part.term), found[0].uri, _shown(labels, part.term), foreign[part.term]))
        languages = _languages_of(finder, labels, lookup)
        return label_clauses(part, labels, languages, stem=stem, boost=clause.boost * ADDED, placed=placed)

    size = _Size(limits)  # what is too large is given up early, and not cached
    if found := concepts_for(clause.term):
        size.count(whole := any_of([typed, *labels_for(typed, found)]), clause.term)
        return Expanded(whole, additions)
    if placed or clause.at_start or clause.at_end or clause.match not in (Match.ALL, Match.ANY):
        return Expanded(typed, [])
    alternatives: list[list[Clause]] = []
    for words, found in _segments(concepts_for, clause.term.split()):
        part = replace(typed, term=words, boost=clause.boost * PARTLY_TYPED)
        alternatives.append([part, *(labels_for(part, found) if found else ())])
        size.count(Or(tuple(alternatives[-1])), clause.term)
    if not additions:
        return Expanded(typed, [])
    if clause.match is Match.ANY:
        return Expanded(any_of([typed, *(label for one in alternatives for label in one[1:])]), additions)
    return Expanded(Or((typed, all_of([any_of(one) for one in alternatives]))), additions)


@lru_cache(maxsize=256)
def _concept_query(
    store: Store, version: str, uri: str, kinds: frozenset[Expansion], limits: Limits, lookup: _Lookup
) -> Expanded:
    finder = ConceptFinder(store)
    found = finder.some([present_uri(finder, uri)])
    labels = _labels_reached(finder, found, kinds, limits, uri)
    languages = _languages_of(finder, labels, lookup)
    clauses = label_clauses(Clause("subject", ""), labels, languages, stem=True, boost=1, placed=False)
    return Expanded(any_of(clauses), [Addition(one.title, one.uri, _shown(labels, "")) for one in found])


def _labels_reached(
    finder: ConceptFinder, found: list[Concept], kinds: frozenset[Expansion], limits: Limits, term: str
) -> dict[str, Wording]:
    uris = [concept.uri for concept in found]
    if "narrower" in kinds and len(uris := finder.below(uris, limits.query_words + 1)) > limits.query_words:
        raise _too_large(term, f"{limits.query_words} concepts")
    uris += [uri for one in found for kind in (BROADER, RELATED) if kind in kinds for uri in one.linked(kind)]
    return finder.wordings(uris)


def _languages_of(finder: ConceptFinder, labels: dict[str, Wording], lookup: _Lookup) -> dict[str, frozenset[str]]:
    """For each label's clause. Where a text's language is unknown, `art` is taken for English and not German."""
    look_alikes = finder.labels_in(labels, lookup.at_home)
    found = {}
    for key, label in labels.items():
        own = frozenset(map(base_language, (label.lang, *label.also_in)))
        if "" in own:  # a label that names no language matches any text
            found[key] = frozenset[str]()
        else:
            found[key] = own if key in look_alikes and own.isdisjoint(lookup.at_home) else own | {UNKNOWN_LANGUAGE}
    return found


def _shown(labels: dict[str, Wording], typed: str) -> list[Text]:
    own = key_of(typed)
    return [Text(one.text, one.lang or None) for key, one in labels.items() if not one.hidden and key != own]


def _segments(concepts_for: Callable[[str], list[Concept]], words: list[str]) -> Iterator[tuple[str, list[Concept]]]:
    """The words in runs: the longest that are labels, with their concepts, and those between."""
    words = [word for word in words if key_of(word)]
    at = unknown = 0
    while at < len(words):
        for end in range(min(len(words), at + _LONGEST_LABEL_WORDS), at, -1):
            if found := concepts_for(" ".join(words[at:end])):
                if unknown < at:
                    yield " ".join(words[unknown:at]), []
                yield " ".join(words[at:end]), found
                at = unknown = end
                break
        else:
            at += 1
    if unknown < at:
        yield " ".join(words[unknown:]), []


class _Size:
    """Counts as `zakros.search.checking` does, but names the term whose expansion passes a limit, and stops there."""

    def __init__(self, limits: Limits) -> None:
        self._limits = {
            "clauses": limits.query_clauses,
            "words": limits.query_words,
            "characters": limits.query_characters,
        }
        self._used = dict.fromkeys(self._limits, 0)

    def count(self, query: Query, term: str) -> None:
        terms = [node.term for node, _ in walk(query) if isinstance(node, Clause)]
        sizes = (len(terms), sum(len(one.split()) for one in terms), sum(map(len, terms)))
        for (unit, limit), size in zip(self._limits.items(), sizes, strict=True):
            self._used[unit] += size
            if term and self._used[unit] > limit:
                raise _too_large(term, f"{limit} {unit}")


def _too_large(term: str, limit: str) -> Diagnostic:
    return Diagnostic("too-many-operators", f"the thesaurus expands {term[:100]} past the limit of {limit}")


def label_clauses(
    typed: Clause,
    labels: Mapping[str, Wording],
    languages: Mapping[str, frozenset[str]],
    *,
    stem: bool,
    boost: float,
    placed: bool,
) -> list[Clause]:
    """`labels` and their `languages` are by key. `placed` says that it matters where in a value a label stands."""
    match = Match.EXACT if typed.match is Match.EXACT else Match.PHRASE
    placed = placed or match is Match.EXACT or typed.at_start or typed.at_end
    texts = {key: label.text for key, label in labels.items()}
    sought = dict(languages)
    for key, label in labels.items() if stem else ():
        # A stemmed phrase is checked record by record, which is too slow for many. The plural does most of its work.
        if (placed or " " in key) and base_language(label.lang) == "en":
            texts.setdefault(key_of(plural := _plural(label.text)), plural)
            sought.setdefault(key_of(plural), languages[key])
    own = key_of(typed.term)
    if typed.stem >= stem:
        texts.pop(own, None)
        sought[own] = frozenset()
    return [
        Clause(typed.field, text, match, typed.at_start, typed.at_end, boost=boost, languages=sought[key])
        if placed or " " in key
        else Clause(typed.field, text, stem=stem, boost=boost, languages=sought[key])
        for key, text in texts.items()
        if placed or not _holds_another(key, sought)
    ]


def _holds_another(key: str, sought: Mapping[str, frozenset[str]]) -> bool:
    """Whatever `water pollution` finds, `pollution` finds too, if it is sought in the same languages."""
    words = key.split()
    parts = (" ".join(words[at : at + size]) for size in range(1, len(words)) for at in range(len(words) - size + 1))
    return any(not sought[part] or frozenset() < sought[key] <= sought[part] for part in parts if part in sought)


def _plural(english: str) -> str:
    if not re.search(r"[a-z]{2}(?<![^s]s)$", english):
        return english
    if re.search(r"[^aeiou]y$", english):
        return f"{english[:-1]}ies"
    return english + ("es" if english.endswith(("s", "x", "ch", "sh")) else "s")
