"""The wordings under which a concept stands in a text. Labels hold more than a cataloguer would write."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from zakros.analysis.words import is_unspaced
from zakros.model.query import literal
from zakros.thesaurus.concept import HIDDEN, LABELS, PREFERRED, Concept

_BRACKETED = re.compile(r"\([^()]*\)|\[[^][]*\]")
_QUALIFIER = re.compile(r"\s(\([^()]*\)|\[[^][]*\])$")
_SLASH = re.compile(r"/(?![^(]*\))")


class Wording(NamedTuple):
    text: str
    lang: str
    hidden: bool  # searched for, but not to be shown
    also_in: tuple[str, ...] = ()  # other languages that have it, among the concepts of an expansion


def wordings(concept: Concept) -> list[Wording]:
    """`game (animals)` is `game`; `θερμοκρασία (του) αέρα` stands with and without its middle word."""
    labels = sorted(concept.having(*LABELS), key=lambda label: LABELS.index(label.property))
    preferred = concept.having(PREFERRED)
    # `σεισμός/σεισμική δόνηση` beside `earthquake` lists synonyms. `TV/radio producers` has a slash in each language.
    slash_lists = 2 * sum("/" in label.value for label in preferred) <= len(preferred)
    found: dict[tuple[str, str], Wording] = {}
    for name, lang, label in labels:
        listing = slash_lists and name == PREFERRED
        for part in _synonyms(label) if listing else [label]:
            for text in _without_brackets(literal(part)):
                found.setdefault((text, lang), Wording(text, lang, name == HIDDEN))
    return list(found.values())


def _synonyms(label: str) -> list[str]:
    parts = [part.strip() for part in _SLASH.split(label)]
    # GEMET cuts long labels short, which leaves `βιομηχανία επεξεργασίας τροφίμων/βιομηχανία`.
    if len(parts) > 1 and parts[0].startswith(f"{parts[-1]} "):
        parts.pop()
    return parts if all(map(_is_word, parts)) else [label]


def _is_word(part: str) -> bool:
    """`γη` and `水` are words. The parts of `I/O`, `AC/DC`, `km/h` and `και/ή` are not all words."""
    if len(part) > 2:
        return True
    return not part.isascii() and part.isalpha() and not part.isupper() and (len(part) == 2 or bool(is_unspaced(part)))


def _without_brackets(label: str) -> Iterator[str]:
    label = _QUALIFIER.sub("", label)
    for text in (_BRACKETED.sub("", label), re.sub(r"[][()]", "", label)):
        if any(map(str.isalnum, text)):
            yield " ".join(text.split())
