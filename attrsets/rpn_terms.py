"""What one term with its Bib-1 attributes asks for."""

import itertools
import math
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple, cast

from zakros.attrsets import bib1
from zakros.model.dates import year_of
from zakros.model.description import Description
from zakros.model.diagnostics import Diagnostic
from zakros.model.fields import default_field
from zakros.model.query import (
    ANYTHING,
    MASK_MANY,
    MASK_ONE,
    RECORD_ID,
    AndNot,
    Clause,
    Everything,
    Expansion,
    Match,
    Or,
    Query,
    Years,
    all_of,
    any_of,
    literal,
)
from zakros.model.record_dates import RECORD_DATES, record_date_query
from zakros.model.results import SortKey
from zakros.model.source import Scan

_ALL_RECORDS = ("_allrecords", "allrecords")
_RANGES = ("<", "<=", ">=", ">", "within")
_MOST_SPELLINGS = 100  # of one term with bounded masks, such as `colo?1r`
_MOST_SPLIT_WORDS = 100


class Attribute(NamedTuple):
    type: int
    value: int | str
    set: str | None = None  # an OID, where it names its own attribute set


class Wanted(NamedTuple):
    """A term's attributes, with defaults filled in. All but `use` are actions of `bib1.toml`, in its order."""

    use: int | str
    relation: str
    position: str
    structure: str
    truncation: str
    completeness: str
    sort: str
    expansion: frozenset[Expansion]


@lru_cache(maxsize=512)
def interpret(attributes: tuple[Attribute, ...], attribute_set: str) -> Wanted:
    types = bib1.attribute_types()
    given: dict[int, int | str] = {}
    for own_set in [attribute.set or attribute_set for attribute in attributes] or [attribute_set]:
        if own_set != bib1.OID:
            raise Diagnostic("unknown-attribute-set", own_set)
    for number, value, _ in attributes:
        if number != bib1.USE and number not in types:
            raise Diagnostic("unknown-attribute-type", number)
        if given.setdefault(number, value) != value:
            raise Diagnostic("unsupported-combination", f"{number}={given[number]} and {number}={value}")
    actions = []
    for number, kind in types.items():
        chosen = given.get(number, kind.default)
        if chosen is not None and chosen not in kind.values:
            raise Diagnostic(kind.refusal, chosen)
        actions.append("" if chosen is None else kind.values[int(chosen)].action)
    relation, position, structure, truncation, completeness, sort, expansion = actions
    use = given.get(bib1.USE, RECORD_ID if structure == "id" else ANYTHING)
    if isinstance(use, str) and use.lower() in _ALL_RECORDS:
        use, relation = ANYTHING, "always"
    expand = cast(frozenset[Expansion], frozenset(expansion.split()))
    return Wanted(use, relation, position, structure, truncation, completeness, sort, expand)


def sort_key(use: int | str, descending: bool, description: Description) -> SortKey:
    try:
        return SortKey(bib1.points_of(use, description)[0], descending)
    except (Diagnostic, IndexError):
        raise Diagnostic("unknown-sort-key", use) from None


def term_scans(wanted: Wanted, start: str, description: Description) -> list[Scan]:
    """One for each access point. Whole values are listed for a phrase, as Bath asks, or a complete field."""
    if wanted.relation != "=":
        raise Diagnostic("unsupported-relation", "a scan takes only relation 3")
    if wanted.sort or wanted.expansion or wanted.truncation not in ("none", "right"):
        raise Diagnostic("unsupported-combination", "a scan cannot sort, expand or mask")
    words = wanted.completeness != "whole" and wanted.structure != "phrase" and wanted.position != "first"
    return [Scan(point, literal(start), words=words) for point in bib1.points_of(wanted.use, description)]


def term_query(wanted: Wanted, text: str, description: Description) -> Query:
    points = bib1.points_of(wanted.use, description)
    if wanted.relation == "always":
        return Everything()
    if not text.strip():
        raise Diagnostic("empty-term")
    if wanted.relation in _RANGES or wanted.relation == "<>":
        dates = [point for point in points if _kind(point, description) == "date"]
        if dates and wanted.truncation == "none":
            if dates[0] in RECORD_DATES:
                return record_date_query(dates[0], wanted.relation, text)
            return any_of([Years(point, *span) for point in dates for span in _spans(wanted.relation, text)])
        if wanted.relation != "<>":
            raise Diagnostic("unsupported-combination", f"relation {wanted.relation} needs a date, not truncated")
        return AndNot(Everything(), term_query(wanted._replace(relation="="), text, description))
    terms = _masked(literal(text), wanted.truncation)
    if len(points) == len(terms) == 1:
        return _clause(points[0], terms[0], wanted)
    return any_of([_across(points, term, wanted, description) for term in terms])


def _clause(point: str, term: str, wanted: Wanted) -> Clause:
    match = Match.PHRASE if wanted.structure == "phrase" else Match.ALL
    # Bath sends "first in field" with a year, which is the year wherever the date spells it.
    at_start, at_end = wanted.position == "first" and wanted.structure != "date", False
    if wanted.completeness == "whole":
        if wanted.truncation in ("right", "left", "both"):
            # It is the value that is cut short, so any number of words may stand at the cut.
            match, at_start, at_end = Match.PHRASE, wanted.truncation == "right", wanted.truncation == "left"
        else:
            match, at_start = Match.EXACT, False
    return Clause(point, term, match, at_start, at_end, wanted.relation == "stem", wanted.expansion)


def _across(points: list[str], term: str, wanted: Wanted, description: Description) -> Query:
    """Several access points as one: of `twain huckleberry`, one word may be the author's and one the title's."""
    clauses = tuple(_clause(point, term, wanted) for point in points)
    words = [word for word in term.split() if any(map(str.isalnum, word))]
    loose = all(c.match is Match.ALL and not c.at_start and _kind(c.field, description) == "text" for c in clauses)
    if len(points) > 1 and 1 < len(words) <= _MOST_SPLIT_WORDS and loose and not wanted.expansion:
        return all_of([Or(tuple(_clause(point, word, wanted) for point in points)) for word in words])
    return any_of(clauses)


def _kind(point: str, description: Description) -> str:
    return (description.points.get(point) or default_field(point)).kind


def _spans(relation: str, text: str) -> list[tuple[int | None, int | None]]:
    if relation == "within":
        bounds = text.split() if len(text.split()) == 2 else re.split(r"[-/–]", text)
        if len(bounds) != 2:
            raise Diagnostic("bad-range", text)
        return [(_year(bounds[0]), _year(bounds[1]))]
    year = _year(text)
    if relation == "<>":
        return [(None, year - 1), (year + 1, None)]
    return [{"<": (None, year - 1), "<=": (None, year), ">=": (year, None), ">": (year + 1, None)}[relation]]


def _year(text: str) -> int:
    text = text.strip()
    year = int(text) if text.isdecimal() and len(text) <= 4 else year_of(text)
    if year is None:
        raise Diagnostic("bad-range", text)
    return year


def _masked(text: str, truncation: str) -> list[str]:
    """The term with our masks in it. A bounded mask gives one spelling for each length."""
    if truncation == "none":
        return [text]
    if truncation == "hash":
        return [re.sub(r"\\(.)|#", lambda found: found[1] or MASK_MANY, text)]
    if truncation == "z39.58":
        choices = [_z3958_choices(part) for part in re.split(r"(\\.|#|\?[1-9]?)", text)]
        if math.prod(map(len, choices)) > _MOST_SPELLINGS:
            raise Diagnostic("truncation-too-costly", text)
        return ["".join(parts) for parts in itertools.product(*choices)]
    # A mask beyond trailing punctuation would be a word of its own, and match every word.
    first = next((at for at, character in enumerate(text) if character.isalnum()), None)
    if first is None:
        return [text]
    if truncation != "left":
        end = len(text)
        while unicodedata.category(text[end - 1])[0] not in "LMN" and text[end - 1] not in "+#":
            end -= 1
        text = text[:end] + MASK_MANY
    return [text if truncation == "right" else MASK_MANY + text[first:]]


def _z3958_choices(part: str) -> list[str]:
    if part == "#":
        return [MASK_ONE]
    if part.startswith("?"):
        return [MASK_ONE * length for length in range(int(part[1]) + 1)] if part[1:] else [MASK_MANY]
    return [part[1:] if len(part) == 2 and part[0] == "\\" else part]
