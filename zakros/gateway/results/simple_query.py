"""What a reader types in a search box, as a query. No input is a syntax error."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from zakros.model.query import ANYTHING, MASK_MANY, AndNot, Clause, Everything, Match, Query, all_of, any_of, literal

_QUOTES = '"“”„«»＂「」'
# A quote opens only at the start of a word: inside one it may be a gershayim or an inch sign.
_TOKEN = re.compile(
    rf"(?P<minus>-)?(?:[(]*[{_QUOTES}](?P<phrase>(?:[^{_QUOTES}]|(?<=[א-ת])\"(?=[א-ת]))*)[{_QUOTES}]|(?P<word>\S+))"
)


class _Term(NamedTuple):
    text: str
    quoted: bool
    excluded: bool


def parse_words(typed: str, field: str = ANYTHING, *, stem: bool = False, fuzzy: bool = False) -> Query:
    """All the words; "a phrase", trunc*, this OR that, -without. `OR` binds its two neighbours."""
    if not typed.replace("*", "").strip():
        return Everything()

    def clause(term: _Term) -> Clause:
        masked = re.sub(r"\*+", MASK_MANY, term.text)
        if term.quoted:
            return Clause(field, masked, Match.PHRASE)
        whole = MASK_MANY not in masked
        return Clause(field, masked, stem=stem and whole, fuzzy=fuzzy and whole and not term.excluded)

    words: list[str] = []
    wanted: list[Query] = []
    excluded: list[Query] = []
    for group in _alternatives(literal(typed)):
        first = group[0]
        if first.excluded:
            excluded.append(clause(first))
        elif len(group) > 1 or first.quoted or "*" in first.text:
            wanted.append(any_of([clause(term) for term in group]))
        else:
            words.append(first.text)
    # Plain words stay in one clause, so that an ISBN typed with blanks or a thesaurus term is seen whole.
    if words:
        wanted.insert(0, Clause(field, " ".join(words), stem=stem, fuzzy=fuzzy))
    if excluded:
        return AndNot(all_of(wanted) if wanted else Everything(), any_of(excluded))
    return all_of(wanted) if wanted else any_of([])


def _alternatives(typed: str) -> list[list[_Term]]:
    """The terms, with those that OR joins in one group. An operator that lacks an operand is a word."""
    terms = list(_terms(typed))
    # A title pasted in capitals means its NOT as a word.
    operators = ("OR", "AND") if typed.isupper() else ("OR", "AND", "NOT")
    groups: list[list[_Term]] = []
    pending = ""
    for place, term in enumerate(terms, 1):
        is_operator = term.text in operators and not (term.quoted or term.excluded)
        if is_operator and groups and place < len(terms):
            pending = term.text
            continue
        if pending == "OR" and not (term.excluded or groups[-1][0].excluded):
            groups[-1].append(term)
        else:
            groups.append([term._replace(excluded=term.excluded or pending == "NOT")])
        pending = ""
    return groups


def _terms(typed: str) -> Iterator[_Term]:
    """Punctuation that stands alone is left out: as a term it would find nothing."""
    for token in _TOKEN.finditer(typed):
        text = token["word"] or token["phrase"]
        if any(character.isalnum() for character in text):
            yield _Term(text, token["word"] is None, bool(token["minus"]) and not text.startswith("-"))
