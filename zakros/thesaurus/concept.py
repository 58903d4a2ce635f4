"""A concept is a set of statements, named as in SKOS."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple
from urllib.parse import quote

from zakros.model.text import Text, Value
from zakros.model.xml_text import allowed

PREFERRED, ALTERNATIVE, HIDDEN = LABELS = ("prefLabel", "altLabel", "hiddenLabel")
NOTES = ("definition", "scopeNote", "note", "example", "historyNote", "editorialNote", "changeNote")
# `narrower` is kept as the other concept's `broader`, and `related` at both ends.
BROADER, NARROWER, RELATED = "broader", "narrower", "related"
MAPPINGS = ("exactMatch", "closeMatch", "broadMatch", "narrowMatch", "relatedMatch")
TEXTS = (*LABELS, *NOTES, "notation")
LINKS = (BROADER, RELATED, *MAPPINGS)
CREDITS = ("creator", "publisher", "description", "rights", "license")  # of a thesaurus; Dublin Core terms

OWN_THESAURUS = "urn:zakros:own-concepts"  # those that began as proposals
LONGEST_LABEL = 500


class Statement(NamedTuple):
    property: str
    lang: str  # empty for none
    value: str  # a text, or a URI


def stated(property: str, value: str, lang: str = "") -> Statement | None:
    """A statement from outside, in the form that is stored and that every export can hold. None if it says nothing."""
    if property in LINKS:
        return Statement(property, "", uri) if (uri := sound_uri(value)) else None
    text = allowed(" ".join(value.split()))
    lang = lang.lower().replace("_", "-")
    if not any(map(str.isalnum, text)):  # UNESCO has "." for a missing translation
        return None
    return Statement(property, lang if re.fullmatch(r"[a-z]{2,8}(-[a-z0-9]{2,8}|-x-[a-z0-9]+)*", lang) else "", text)


def sound_uri(written: str) -> str:
    """With what no URI may hold escaped. Empty if it is none."""
    uri = re.sub(r'[\s<>"{}|\\^`\x00-\x1f\x7f-\x9f]|%(?![0-9A-Fa-f]{2})', lambda bad: quote(bad[0]), allowed(written))
    return uri if re.match(r"[A-Za-z][A-Za-z0-9+.-]*:.", uri) else ""


def title_of(statements: Iterable[Statement]) -> Value:
    """One label for each language, the preferred one where there is one, and English first as the fallback."""
    texts: dict[str, str] = {}
    labels = [one for one in statements if one.property in (PREFERRED, ALTERNATIVE)]
    for label in sorted(labels, key=lambda one: (one.property != PREFERRED, "-" in one.lang)):
        texts.setdefault(label.lang, label.value)
        texts.setdefault(label.lang.partition("-")[0], label.value)  # en-GB serves a reader of en
    return tuple(Text(texts[lang], lang or None) for lang in sorted(texts, key=lambda lang: (lang != "en", lang)))


@dataclass(frozen=True, slots=True)
class Concept:
    uri: str
    thesaurus: str
    statements: tuple[Statement, ...]  # with at most one preferred label in a language
    seq: int = 0  # of its last change
    proposed: bool = False  # in use, but not yet decided on

    def having(self, *properties: str) -> list[Statement]:
        return [one for one in self.statements if one.property in properties]

    def linked(self, relation: str) -> list[str]:
        return [one.value for one in self.having(relation)]

    @property
    def title(self) -> Value:
        """Empty while only its relations have been loaded."""
        return title_of(self.statements)


class Thesaurus(NamedTuple):
    uri: str
    about: tuple[Statement, ...]
    concepts: int

    @property
    def title(self) -> Value:
        return title_of(self.about) or (Text(re.sub(r"^https?://(www\.)?|(/concepts?)?[/#]$", "", self.uri)),)
