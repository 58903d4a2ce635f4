"""`mapping.toml`, compiled so that a subfield finds its fields with one look-up."""

import copy
import re
import tomllib
from collections.abc import Iterator, Set
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache
from pathlib import Path
from string import ascii_letters, digits
from typing import Any, NamedTuple

from zakros.marc.mapping import relators
from zakros.model import metadata

INDEX_ONLY = "+"  # before a field's name: the value is searched but not displayed
_TOLD_BY_CONTENT = {
    "024": {"doi", "handle"},
    "035": {"oclc"},
    "008": {"date", "original-date", "copyright-date", "language"},
}
Moves = tuple[tuple[str, tuple[str, ...]], ...]  # fields, each with those that take its values instead


class Case(NamedTuple):
    when: re.Pattern[str]  # for the field's content
    moves: Moves
    each: str | None


@dataclass(frozen=True, slots=True, eq=False)
class Rule:
    targets: dict[str, tuple[str, ...]]  # by subfield code; a capital from $t on
    rest: tuple[str, ...]  # for a code that is no letter or digit
    each: str
    nonfiling: int
    heading: bool
    has_title: bool
    shown: frozenset[str]
    style: str = ""
    roles: str = ""
    cases: tuple[Case, ...] = ()
    formerly: tuple[str, str] | None = None

    @property
    def varies(self) -> bool:
        """Whether `Rules.variant` may give another rule for some content."""
        return bool(self.cases or self.roles or self.formerly)


@lru_cache(maxsize=1024)
def _moved(rule: Rule, moves: Moves, each: str | None = None) -> Rule:
    """The rule with other fields in place of some. A searched form follows the shown one."""
    new = dict(moves)
    for old, names in moves:
        new[INDEX_ONLY + old] = tuple(INDEX_ONLY + name.lstrip(INDEX_ONLY) for name in names)

    def renamed(names: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for old in names for name in new.get(old, (old,))))

    return replace(
        rule,
        targets={code: renamed(names) for code, names in rule.targets.items()},
        rest=renamed(rule.rest),
        each=rule.each if each is None else each,
        shown=frozenset(name for name in renamed(tuple(rule.shown)) if name[0] != INDEX_ONLY),
    )


def _cases(row: dict[str, Any]) -> Iterator[Case]:
    moves, when = tuple((old, (new,)) for old, new in row["move"].items()), row.get("when", "")
    return (Case(re.compile(one), moves, row.get("each")) for one in ([when] if isinstance(when, str) else when))


def _compile(row: dict[str, Any]) -> Rule:
    codes_by_name = row.get("shown", {}) | {INDEX_ONLY + name: codes for name, codes in row.get("indexed", {}).items()}
    skip = row.get("skip", "")
    rest = tuple(name for name, codes in codes_by_name.items() if "*" in codes)
    if not rest and skip != "*":
        rest = (INDEX_ONLY + "other",)
    targets = {
        code: tuple(name for name, codes in codes_by_name.items() if code in codes) or rest for code in ascii_letters
    }
    return Rule(
        targets | dict.fromkeys(digits + skip, ()),
        rest,
        row.get("each", ""),
        row.get("nonfiling", 0),
        row.get("heading", False),
        any("T" in codes for codes in codes_by_name.values()),
        frozenset(row.get("shown", ())),
        row.get("style", ""),
        row.get("roles", ""),
        tuple(case for given in row.get("cases", ()) for case in _cases(given)),
        tuple(row["formerly"]) if "formerly" in row else None,
    )


@cache
def _rows_of(table: str) -> dict[str, Rule]:
    rows = tomllib.loads(Path(__file__).with_name(table).read_text("utf-8"))
    return {tag: rule for tags, row in rows.items() for rule in [_compile(row)] for tag in tags.split()}


class Rules:
    """The rule for each tag. A collection that maps tags in its own way has a subclass; see `mapping.py`."""

    table = "mapping.toml"
    hidden: Set[str] = frozenset()

    def __init__(self) -> None:
        self.rule_for = lru_cache(maxsize=2048)(self._rule_for)
        self.names_for = lru_cache(maxsize=2048)(self._names_for)

    def hiding(self, hidden: Set[str]) -> "Rules":
        """These rules for a collection with hidden fields. No case moves a value out of such a field."""
        if not hidden:
            return self
        rules = copy.copy(self)
        Rules.__init__(rules)
        rules.hidden = hidden
        return rules

    def variant(self, tag: str, content: str) -> Rule:
        """The rule for one field, whose indicators or relators may send its values elsewhere."""
        rule = self.rule_for(tag)
        if rule.formerly and rule.formerly[1] in self.hidden and rule.formerly[0] in content:
            return _moved(self.rule_for("XXX"), (("other", (rule.formerly[1],)),))
        for when, moves, each in rule.cases:
            if when.search(content):
                allowed = tuple(move for move in moves if move[0] not in self.hidden)
                return _moved(rule, allowed, each if allowed == moves else None)
        if rule.roles and (fields := relators.fields_for(tag, rule.roles, content)):
            own = relators.OWN_FIELDS[tag[1:]]
            if own not in self.hidden:
                # A search for an author, a corporate author or a conference finds the name in any role.
                is_found = own == "author" and "supervisor" not in fields  # the other roles are within `author`
                also = (INDEX_ONLY + own,) if not is_found and self.hidden.isdisjoint(fields) else ()
                return _moved(rule, ((own, (*fields, *also)),))
        return rule

    @cached_property
    def source(self) -> bytes:
        """The tables that the values depend on."""
        folders = (Path(__file__).parent, Path(metadata.__file__).parent)
        return b"".join(path.read_bytes() for folder in folders for path in sorted(folder.glob("*.toml")))

    def _rule_for(self, tag: str) -> Rule:
        rows = _rows_of(self.table)
        return rows.get(tag) or rows.get(tag[:2] + "X") or rows.get(tag[0] + "XX") or rows["XXX"]

    def _names_for(self, tag: str) -> frozenset[str]:
        """Every field that this tag can feed."""
        rule = self.rule_for(tag)
        names = {name.lstrip(INDEX_ONLY) for names in rule.targets.values() for name in names}
        names.update(new[0] for case in rule.cases for old, new in case.moves if old in names)
        if rule.roles:
            names.update(relators.OTHER_FIELDS)
        if rule.formerly and rule.formerly[1] in self.hidden:
            names.add(rule.formerly[1])
        return frozenset(names | _TOLD_BY_CONTENT.get(tag, set()))


class AuthorityRules(Rules):
    table = "authority.toml"


STANDARD_RULES, AUTHORITY_RULES = Rules(), AuthorityRules()
