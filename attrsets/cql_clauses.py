"""What one CQL search clause means: its relation, modifiers, masks and anchors."""

import re
from dataclasses import replace
from typing import Any

from zakros.attrsets.cql_indexes import Names
from zakros.attrsets.cql_syntax import Modifier, SearchClause
from zakros.model.dates import year_of
from zakros.model.diagnostics import Diagnostic
from zakros.model.languages import language_code
from zakros.model.query import (
    ANYTHING,
    MASK_MANY,
    MASK_ONE,
    Clause,
    Everything,
    Match,
    Or,
    Query,
    Years,
    all_of,
    any_of,
    literal,
)
from zakros.model.record_dates import RECORD_DATES, record_date_query

WORD_RELATIONS = {
    "=": Match.ALL, "all": Match.ALL, "scr": Match.ALL, "any": Match.ANY, "adj": Match.PHRASE,
    "==": Match.EXACT, "exact": Match.EXACT,
}  # fmt: skip
YEAR_RELATIONS = ("<", "<=", ">", ">=", "<>", "within")
# These ask for what a search does anyway.
DEFAULT_MODIFIERS = ("relevant", "ignoreCase", "ignoreAccents", "masked", "word")
DATE_MODIFIERS = ("isoDate", "number")
EXPANSIONS = {
    "": frozenset({"synonyms", "narrower"}),
    "synonyms": frozenset({"synonyms"}),
    "narrower": frozenset({"synonyms", "narrower"}),
    "broader": frozenset({"synonyms", "narrower", "broader"}),
    "related": frozenset({"synonyms", "narrower", "related"}),
}

_ANCHOR = "\ufdd2"  # a noncharacter, like the masks
_SPECIAL = re.compile(r"\\(.?)|[*?^]", re.DOTALL)
_MEANINGS = {"*": MASK_MANY, "?": MASK_ONE, "^": _ANCHOR}
_HARMLESS = {name.lower() for name in DEFAULT_MODIFIERS}
_HARMLESS_ON_DATES = _HARMLESS | {name.lower() for name in DATE_MODIFIERS}


def with_index(clause: SearchClause, names: Names, default: SearchClause | None = None) -> SearchClause:
    """Tells `title foo maps`, a clause with a wrong relation, from `old sea maps`, which is three words."""
    words = clause.words
    if clause.index is not None:
        if len(words) == 1 or clause.modifiers or not clause.relation.isalpha() or names.is_index(clause.index):
            return clause
        words = (clause.index, clause.relation, *words)
    elif len(words) > 2 and names.is_index(words[0]):
        return SearchClause(words[2:], words[0], words[1])
    elif len(words) == 2 and names.split(words[0])[0]:
        raise Diagnostic("query-syntax", f"{words[0]} needs a relation and a term")
    return default._replace(words=words) if default else SearchClause(words)


def points_of(clause: SearchClause, names: Names) -> list[str]:
    return [ANYTHING] if clause.index is None else names.points(clause.index)


def relation_of(clause: SearchClause, names: Names) -> str:
    relation = names.word(clause.relation, "cql")
    if relation not in WORD_RELATIONS and relation not in YEAR_RELATIONS:
        raise Diagnostic("unsupported-relation", clause.relation)
    return relation


def meaning(clause: SearchClause, names: Names) -> Query:
    special = names.word(clause.index or "", "cql")
    if special == "allrecords":
        return Everything()
    if special == "resultsetid":
        raise Diagnostic("result-set-operand", " ".join(clause.words))
    points = points_of(clause, names)
    relation = relation_of(clause, names)
    return any_of([_on_point(point, relation, clause, names) for point in points])


def language_of(locale: Modifier) -> str:
    if language := language_code(locale.value):
        return language
    raise Diagnostic("unsupported-modifier", "".join(locale))


def unescaped(term: str) -> str:
    """The term with no character special."""
    return literal(re.sub(r'\\([\\"*?^])', r"\1", term))


def _on_point(point: str, relation: str, clause: SearchClause, names: Names) -> Query:
    term = " ".join(clause.words)
    options = _options(clause.modifiers, names, point) if clause.modifiers else {}
    if not term.strip():
        raise Diagnostic("empty-term", clause.index or "")
    if relation in YEAR_RELATIONS:
        if not names.is_point(point):
            raise Diagnostic("unsupported-index", clause.index)
        if not names.holds_dates(point):
            raise Diagnostic("unsupported-combination", f"{clause.index} {clause.relation}")
        if options:
            raise Diagnostic("unsupported-modifier", " ".join(modifier.name for modifier in clause.modifiers))
        return (record_date_query if point in RECORD_DATES else _years)(point, relation, term)
    if options.pop("unmasked", False):
        return Clause(point, unescaped(term), **{"match": WORD_RELATIONS[relation], **options})
    marked = _SPECIAL.sub(_special, literal(term).replace(_ANCHOR, " "))
    whole = Clause(point, marked, **{"match": WORD_RELATIONS[relation], **options})
    if whole.fuzzy:
        return _fuzzy(whole, clause)
    if _ANCHOR not in marked:
        return whole
    if relation in ("any", "all") and whole.match is not Match.EXACT:
        # Here each word has its own anchors: `any "^cat ^dog"` starts with either.
        parts = [_anchored(replace(whole, term=word, match=Match.ALL)) for word in marked.split()]
        return any_of(parts) if relation == "any" else all_of(parts)
    return _anchored(whole)


def _fuzzy(whole: Clause, clause: SearchClause) -> Query:
    """A truncated word is taken as it stands. A phrase, a whole value or an anchored term cannot be forgiven."""
    if whole.match not in (Match.ALL, Match.ANY) or _ANCHOR in whole.term:
        raise Diagnostic("unsupported-modifier", f"fuzzy, with {'^' if _ANCHOR in whole.term else clause.relation}")
    words = whole.term.split()
    masked = [word for word in words if MASK_MANY in word or MASK_ONE in word]
    plain = [word for word in words if word not in masked]
    terms = plain if whole.match is Match.ANY or not plain else [" ".join(plain)]
    parts = [replace(whole, term=term, match=Match.ALL) for term in terms]
    parts += [Clause(whole.field, word) for word in masked]
    return any_of(parts) if whole.match is Match.ANY else all_of(parts)


def _options(modifiers: tuple[Modifier, ...], names: Names, point: str) -> dict[str, Any]:
    options: dict[str, Any] = {}
    harmless = _HARMLESS_ON_DATES if names.holds_dates(point) else _HARMLESS
    for modifier in modifiers:
        name = names.word(modifier.name, "cql")
        if name == "expand" and modifier.comparison in ("", "=") and modifier.value.lower() in EXPANSIONS:
            options["expand"] = options.get("expand", frozenset()) | EXPANSIONS[modifier.value.lower()]
        elif modifier.comparison:
            raise Diagnostic("unsupported-modifier", "".join(modifier))
        elif name in ("stem", "unmasked"):
            options[name] = True
        elif name == "fuzzy":
            options |= {"fuzzy": True, "stem": True}
        elif name == "string":
            options["match"] = Match.EXACT
        elif name not in harmless:
            raise Diagnostic("unsupported-modifier", modifier.name)
    return options


def _special(found: re.Match[str]) -> str:
    if found[1] is None:
        return _MEANINGS[found[0]]
    if found[1] not in ("*", "?", "^", '"', "\\"):
        raise Diagnostic("bad-escape", found[0])
    return found[1]


def _anchored(clause: Clause) -> Clause:
    marked = clause.term.strip()
    term = marked.removeprefix(_ANCHOR).removesuffix(_ANCHOR)
    if _ANCHOR in term:
        raise Diagnostic("unsupported-position", "^ can stand only at the start or end of a term")
    if clause.match is Match.EXACT:
        return replace(clause, term=term)
    return replace(clause, term=term, at_start=marked[0] == _ANCHOR, at_end=marked[-1] == _ANCHOR)


def _years(point: str, relation: str, term: str) -> Query:
    if relation == "within":
        bounds = term.split()
        if len(bounds) != 2:
            raise Diagnostic("bad-range", term)
        return Years(point, _year(bounds[0]), _year(bounds[1]))
    year = _year(term.strip())
    before, after = Years(point, None, year - 1), Years(point, year + 1, None)
    ranges: dict[str, Query] = {
        "<": before,
        "<=": Years(point, None, year),
        ">": after,
        ">=": Years(point, year, None),
        "<>": Or((before, after)),
    }
    return ranges[relation]


def _year(bound: str) -> int:
    year = int(bound) if re.fullmatch(r"\d{1,5}", bound) else year_of(bound)
    if year is None:
        raise Diagnostic("bad-range", bound)
    return year
