"""From CQL's index names to access points, by `cql_context_sets.toml` and the collection's description."""

import tomllib
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import NamedTuple

from zakros.attrsets.cql_syntax import Prefix
from zakros.model.description import Description
from zakros.model.diagnostics import Diagnostic
from zakros.model.fields import UNIVERSAL_POINTS, standard_fields

LOCAL = "local"


class ContextSet(NamedTuple):
    title: str
    identifiers: list[str]
    indexes: Mapping[str, list[str]] = {}
    other_prefixes: Iterable[str] = ()


@cache
def context_sets() -> dict[str, ContextSet]:
    rows = tomllib.loads(Path(__file__).with_name("cql_context_sets.toml").read_text("utf-8"))
    return {name: ContextSet(**row) for name, row in rows.items()}


@cache
def _points_by_index() -> dict[tuple[str, str], list[str]]:
    points: dict[tuple[str, str], list[str]] = {}
    for set_name, context in context_sets().items():
        for index, targets in context.indexes.items():
            points[set_name, index.lower()] = targets
            points.setdefault(("", index.lower()), targets)
    return points


@cache
def _sets_by_prefix() -> dict[str, str]:
    return {prefix: name for name, context in context_sets().items() for prefix in (name, *context.other_prefixes)}


def standard_points(set_name: str, index: str) -> list[str]:
    """Those of an index in lower case. For the set "", those that the name has without a prefix."""
    return _points_by_index().get((set_name, index), [])


def set_identified_by(identifier: str) -> str | None:
    wanted = identifier.rstrip("/")
    sets = context_sets().items()
    return next((name for name, context in sets if any(wanted == one.rstrip("/") for one in context.identifiers)), None)


def indexes_for(point: str) -> list[str]:
    """The standard indexes that mean this access point, such as `dc.creator`; the best known comes first."""
    return [
        f"{set_name}.{index}"
        for set_name, context in context_sets().items()
        for index, targets in context.indexes.items()
        if targets[0] == point
    ]


class Names:
    """What names mean at one place in a query, given the prefixes assigned around it."""

    def __init__(self, description: Description, assigned: Mapping[str, str] | None = None) -> None:
        self.description = description
        self._assigned = assigned or {}

    def under(self, prefixes: tuple[Prefix, ...]) -> "Names":
        if not prefixes:
            return self
        return Names(self.description, {**self._assigned, **{name.lower(): uri for name, uri in prefixes}})

    def split(self, written: str) -> tuple[str | None, str]:
        """Its context set and the rest in lower case. The set is "" with no prefix, and None for an unknown one."""
        prefix, dot, name = written.lower().partition(".")
        if not dot:
            return "", prefix
        if prefix in self._assigned:
            return set_identified_by(self._assigned[prefix]), name
        return _sets_by_prefix().get(prefix), name

    def word(self, written: str, *sets: str) -> str:
        """A relation or modifier without its prefix, or "" if that prefix stands for none of `sets`."""
        set_name, name = self.split(written)
        return name if set_name == "" or set_name in sets else ""

    def points(self, index: str) -> list[str]:
        """The access points that an index searches. A plain name is left for the source to check."""
        set_name, name = self.split(index)
        if set_name == "" and "" in self._assigned:
            set_name = set_identified_by(self._assigned[""])
        written, available = index.lower(), self.description.points
        if set_name in ("", LOCAL) and self.is_point(name):
            return [name]
        standard = standard_points(set_name, name) if set_name is not None else []
        found = [point for point in standard if self.is_point(point)]
        spellings = (written, f"{set_name}.{name}")
        found += [
            point
            for point, info in available.items()
            if info.cql and point not in found and any(own.lower() in spellings for own in info.cql)
        ]
        if found:
            return found
        if written in available or (set_name == "" and not standard):
            return [written]
        if set_name is None:
            prefix = written.rpartition(".")[0]
            raise Diagnostic("unknown-attribute-set", self._assigned.get(prefix, prefix))
        raise Diagnostic("unsupported-index", index)

    def is_index(self, word: str) -> bool:
        if self.split(word)[0]:
            return True
        try:
            return self.is_point(self.points(word)[0])
        except Diagnostic:
            return False

    def is_point(self, name: str) -> bool:
        return name in self.description.points or name in UNIVERSAL_POINTS

    def holds_dates(self, point: str) -> bool:
        info = self.description.points.get(point) or standard_fields().get(point)
        return info is not None and info.kind == "date"
