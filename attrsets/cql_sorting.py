"""Sort keys, from CQL's `sortBy` and from SRU's `sortKeys` parameter."""

import re
from collections.abc import Iterable
from dataclasses import replace

from zakros.attrsets.cql_clauses import language_of
from zakros.attrsets.cql_indexes import Names
from zakros.attrsets.cql_syntax import Key, Modifier
from zakros.model.diagnostics import Diagnostic
from zakros.model.results import SortKey
from zakros.model.source import Search

_FLAGS = {"1": True, "true": True, "0": False, "false": False}


def sorted_by(search: Search, keys: Iterable[Key], names: Names) -> Search:
    sort: list[SortKey] = list(search.sort)
    language = search.language
    for path, modifiers in keys:
        if path.lower() == "relevance" and not names.is_index(path) and not sort:
            return replace(search, ranked=True)
        point = _point(path, names)
        given = {names.word(modifier.name, "sort", "cql"): modifier for modifier in modifiers}
        descending = "descending" in given
        for name, modifier in given.items():
            if name == "locale":
                language = language_of(modifier)
            else:
                _check(name, modifier, descending, names.holds_dates(point))
        sort.append(SortKey(point, descending))
    return replace(search, sort=tuple(sort), ranked=not sort, language=language)


def read_sort_keys(written: str) -> list[Key]:
    """Each key is `path,schema,ascending,caseSensitive,missingValue`; all but the path may be empty."""
    keys = []
    for key in re.findall(r'(?:"[^"]*"|\S)+', written):
        path, _, ascending, case, missing = [part.strip('"') for part in (key + ",,,,").split(",")[:5]]
        if (rising := _FLAGS.get(ascending.lower() or "1")) is None:
            raise Diagnostic("sort-direction", ascending)
        if _FLAGS.get(case.lower() or "0") is not False:
            raise Diagnostic("sort-case", case)
        # highValue is the parameter's default, which YAZ spells out in either direction.
        if missing not in ("", "highValue") and (rising or missing != "lowValue"):
            raise Diagnostic("sort-missing-value", missing)
        keys.append(Key(path, () if rising else (Modifier("descending"),)))
    return keys


def _point(path: str, names: Names) -> str:
    try:
        point = names.points(path)[0]
    except Diagnostic:
        raise Diagnostic("unknown-sort-key", path) from None
    if not names.is_point(point):
        raise Diagnostic("unknown-sort-key", path)
    return point


def _check(name: str, modifier: Modifier, descending: bool, dates: bool) -> None:
    """Refuse a modifier unless it asks for the order that Zakros gives."""
    written = "".join(modifier)
    if name == "ascending" and descending:
        raise Diagnostic("sort-direction", written)
    if name == "respectcase":
        raise Diagnostic("sort-case", written)
    if name.startswith("missing"):
        # A missing value sorts last, whatever the direction.
        if name != ("missinglow" if descending else "missinghigh"):
            raise Diagnostic("sort-missing-value", written)
        return
    usual = name in ("ascending", "descending", "ignorecase", "ignoreaccents", "unicodecollate")
    if modifier.comparison or not (usual or (dates and name in ("number", "isodate"))):
        raise Diagnostic("unsupported-modifier", written)
