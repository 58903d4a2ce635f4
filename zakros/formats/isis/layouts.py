"""Which field each tag and subfield of a CDS/ISIS database belongs to."""

import re
import tomllib
import unicodedata
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

from zakros.config.settings.reading import Table
from zakros.model.errors import ZakrosError

MARC21 = "marc21"
WHOLE = ""  # in place of a subfield code: all of the field that no other rule takes
Rules = dict[int, dict[str, str]]  # tag, then subfield code, to a field name; an empty name leaves the text out

_RULE = re.compile(r"[vV]?(\d{1,5})(?:[\^$]([0-9A-Za-z*]))?")


@dataclass(frozen=True)
class Layout:
    """`layouts.toml` explains the members."""

    name: str = ""
    rules: Rules = field(default_factory=dict)
    needs: tuple[frozenset[int], ...] = ()
    never: frozenset[int] = frozenset()
    titles: tuple[int, ...] = ()
    fallback: frozenset[int] = frozenset()
    language: str | None = None
    english: frozenset[int] = frozenset()
    indicators: bool = False

    def fits(self, tags: frozenset[int]) -> bool:
        return self.never.isdisjoint(tags) and not any(group.isdisjoint(tags) for group in self.needs)

    def title_tags(self) -> set[int]:
        return {*self.titles, *(tag for tag, names in self.rules.items() if "title" in names.values())}

    def remapped(self, rules: Rules) -> "Layout":
        """A rule for a whole tag replaces all that the layout says of that tag."""
        merged = {tag: own if WHOLE in own else self.rules.get(tag, {}) | own for tag, own in rules.items()}
        whole = {tag for tag, own in rules.items() if WHOLE in own}
        titles = tuple(tag for tag in self.titles if tag not in whole)
        return replace(self, rules=self.rules | merged, titles=titles, fallback=self.fallback - whole)


def parse_rules(tags: Mapping[str, str]) -> Rules:
    rules: Rules = {}
    for key, name in tags.items():
        rule = _RULE.fullmatch(key.strip())
        if rule is None:
            raise ZakrosError(f'[tags]: {key!r} is no CDS/ISIS tag; write it as "24", or "26^b" for a subfield')
        if not re.fullmatch(r"(?:[^\W_][\w-]*)?", name):
            raise ZakrosError(f'[tags]: {name!r} cannot name the field of tag {key}; use letters, digits, "-" and "_"')
        rules.setdefault(int(rule[1]), {})[(rule[2] or WHOLE).lower()] = name.lower()
    return rules


def recognise_layout(shapes: Counter[frozenset[int]], labels: Mapping[int, str]) -> Layout:
    """From how many records have each set of tags; failing that, from the labels in the .fdt."""
    labelled = Layout(rules={tag: {WHOLE: name} for tag, label in labels.items() if (name := _field_for(label))})
    fitting = [(sum(count for tags, count in shapes.items() if each.fits(tags)), each) for each in _layouts()]
    count, best = max(fitting, key=lambda pair: pair[0])
    if not count or count * 4 < shapes.total():
        return labelled
    # A home-made database may use the same numbers for other things.
    titles = labelled.title_tags()
    return labelled if titles and best.rules and titles.isdisjoint(best.title_tags()) else best


def _field_for(label: str) -> str | None:
    letters = unicodedata.normalize("NFD", re.sub(r"\(.*", "", label).lower())
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter)).strip(" .:")
    return next((name for name, pattern in _table()["labels"].items() if re.fullmatch(pattern, bare)), None)


@cache
def _table() -> Table:
    return tomllib.loads(Path(__file__).with_name("layouts.toml").read_text("utf-8"))


@cache
def _layouts() -> list[Layout]:
    return [
        Layout(
            name,
            parse_rules(row["tags"]),
            tuple(map(frozenset, row["needs"])),
            frozenset(row.get("never", ())),
            tuple(row.get("titles", ())),
            frozenset(row.get("fallback", ())),
            row.get("language"),
            frozenset(row.get("english", ())),
            row.get("indicators", False),
        )
        for name, row in _table()["layouts"].items()
    ]
