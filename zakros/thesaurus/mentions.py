"""The concepts that a long text mentions."""

from collections import Counter, defaultdict
from typing import NamedTuple

from zakros.analysis.words import key_of
from zakros.model.query import literal
from zakros.store.store import Store
from zakros.thesaurus.concept import Concept
from zakros.thesaurus.finding import ConceptFinder, stemmed_key


class Mention(NamedTuple):
    concept: Concept
    times: int


def concepts_mentioned(store: Store, text: str, limit: int = 10) -> list[Mention]:
    """The most telling first. A label counts in any inflection, but not inside a longer one. It blocks."""
    finder = ConceptFinder(store)
    if not finder.version:
        return []
    stems = stemmed_key(key_of(literal(text))).split()
    labels: dict[tuple[str, ...], set[tuple[str, str]]] = defaultdict(set)
    for key, lang, uri in finder.starting_with(set(stems)):
        labels[tuple(key.split())].add((lang, uri))
    found = _occurrences(stems, labels)
    languages = _languages_in_use([labels[label] for label in found])
    times: Counter[str] = Counter()
    weights: Counter[str] = Counter()
    for label, count in found.items():
        for uri in sorted({uri for lang, uri in labels[label] if lang in languages}):
            times[uri] += count
            weights[uri] += count * len(label) ** 2  # a phrase says more than a word
    best = [uri for uri, _ in weights.most_common(limit)]
    concepts = {concept.uri: concept for concept in finder.some(best)}
    return [Mention(concepts[uri], times[uri]) for uri in best if uri in concepts]


def _occurrences(stems: list[str], labels: dict[tuple[str, ...], set[tuple[str, str]]]) -> Counter[tuple[str, ...]]:
    lengths: dict[str, set[int]] = defaultdict(set)
    for label in labels:
        lengths[label[0]].add(len(label))
    found: Counter[tuple[str, ...]] = Counter()
    at = 0
    while at < len(stems):
        runs = (tuple(stems[at : at + length]) for length in lengths.get(stems[at], ()))
        if longest := max((run for run in runs if run in labels), key=len, default=()):
            found[longest] += 1
        at += len(longest) or 1
    return found


def _languages_in_use(found: list[set[tuple[str, str]]]) -> set[str]:
    """English "see" is no German lake: a language counts only if it alone explains a fair share of the labels."""
    unexplained = [{lang for lang, _ in meanings} for meanings in found]
    languages = {""}
    while counts := Counter(lang for langs in unexplained for lang in sorted(langs)):
        lang, count = counts.most_common(1)[0]
        if 4 * count < len(found) and len(languages) > 1:
            break
        languages.add(lang)
        unexplained = [langs for langs in unexplained if lang not in langs]
    return languages
