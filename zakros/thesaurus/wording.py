"""The wordings under which a concept stands in a text. Labels hold more than a cataloguer would write."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from zakros.model.query import literal
from zakros.thesaurus.concept import HIDDEN, LABELS, PREFERRED, Concept

_BRACKETED = re.compile(r"\([^()]*\)|\[[^][]*\]")
_QUALIFIER = re.compile(r"\s(\([^()]*\)|\[[^][]*\])$")
_SLASH = re.compile(r"/(?![^(]*\))")


class Wording(NamedTuple):
    text: str
    lang: str
    hidden: bool  # searched for, but not to be shown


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
    return parts if all(len(part) > 2 for part in parts) else [label]


def _without_brackets(label: str) -> Iterator[str]:
    label = _QUALIFIER.sub("", label)
    for text in (_BRACKETED.sub("", label), re.sub(r"[][()]", "", label)):
        if any(map(str.isalnum, text)):
            yield " ".join(text.split())
