"""`mapping.toml`, compiled so that a subfield finds its fields with one look-up."""

import tomllib
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from pathlib import Path
from string import ascii_letters, digits
from typing import Any

INDEX_ONLY = "+"  # before a field's name: the value is searched but not displayed
_TOLD_BY_CONTENT = {"024": {"doi", "handle"}, "035": {"oclc"}, "008": {"date", "language"}}


@dataclass(frozen=True, slots=True, eq=False)
class Rule:
    targets: dict[str, tuple[str, ...]]  # by subfield code; a capital from $t on
    rest: tuple[str, ...]  # for a code that is no letter or digit
    each: str
    nonfiling: int
    heading: bool
    has_title: bool
    shown: frozenset[str]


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
    )


@cache
def _standard_rows() -> dict[str, Rule]:
    rows = tomllib.loads(Path(__file__).with_name("mapping.toml").read_text("utf-8"))
    return {tag: rule for tags, row in rows.items() for rule in [_compile(row)] for tag in tags.split()}


class Rules:
    """The rule for each tag. A collection that maps tags in its own way has a subclass; see `mapping.py`."""

    def __init__(self) -> None:
        self.rule_for = lru_cache(maxsize=2048)(self._rule_for)
        self.names_for = lru_cache(maxsize=2048)(self._names_for)

    @cached_property
    def source(self) -> bytes:
        """The tables that the values depend on."""
        return b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.toml")))

    def _rule_for(self, tag: str) -> Rule:
        rows = _standard_rows()
        return rows.get(tag) or rows.get(tag[:2] + "X") or rows.get(tag[0] + "XX") or rows["XXX"]

    def _names_for(self, tag: str) -> frozenset[str]:
        """Every field that this tag can feed."""
        names = {name.lstrip(INDEX_ONLY) for names in self.rule_for(tag).targets.values() for name in names}
        return frozenset(names | _TOLD_BY_CONTENT.get(tag, set()))


STANDARD_RULES = Rules()
