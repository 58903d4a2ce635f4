"""The Bib-1 attribute set, from `bib1.toml`."""

import tomllib
from functools import cache
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

from zakros.config.settings.reading import Table
from zakros.model.description import Description
from zakros.model.diagnostics import Diagnostic
from zakros.model.fields import UNIVERSAL_POINTS

OID = "1.2.840.10003.3.1"
EXPLAIN_OID = "1.2.840.10003.3.2"
USE, RELATION, POSITION, STRUCTURE, TRUNCATION, COMPLETENESS, SORT, EXPANSION = 1, 2, 3, 4, 5, 6, 7, 50
_OWN_NUMBERS = attrgetter("use")


class Use(NamedTuple):
    name: str
    points: list[str]


class Meaning(NamedTuple):
    action: str
    description: str


class AttributeType(NamedTuple):
    name: str
    refusal: str
    default: int | None
    values: dict[int, Meaning]


@cache
def _tables() -> Table:
    return tomllib.loads(Path(__file__).with_name("bib1.toml").read_text("utf-8"))


@cache
def uses() -> dict[int, Use]:
    return {int(number): Use(**row) for number, row in _tables()["use"].items()}


@cache
def attribute_types() -> dict[int, AttributeType]:
    """All but use."""
    return {
        int(number): AttributeType(
            row["name"], row["refusal"], row.get("default"), {int(n): Meaning(*v) for n, v in row["values"].items()}
        )
        for number, row in _tables()["types"].items()
    }


def use_numbers(point_name: str) -> list[int]:
    """The standard use numbers that stand for this access point, the usual one first."""
    return [number for number, use in uses().items() if use.points[0] == point_name]


def supported_uses(description: Description) -> list[int]:
    """The use numbers that have an access point in this source."""
    numbers = {*uses(), *(number for point in description.points.values() for number in point.use)}
    return sorted(number for number in numbers if _numbered_points(number, description))


def points_of(use: int | str, description: Description) -> list[str]:
    """The access points that a use attribute searches. The list is empty where it is legal but can have no hits."""
    if isinstance(use, str) and (use.lower() in description.points or use.lower() in UNIVERSAL_POINTS):
        return [use.lower()]
    number = number_named(use) if isinstance(use, str) else use
    points = _numbered_points(number, description)
    # MARC has a place for every standard attribute, whether or not these records fill it.
    if points or (number in uses() and description.marc):
        return points
    raise Diagnostic("unsupported-index", use)


def number_named(name: str) -> int:
    """Zebra takes a use attribute's name for its number. -1 for a name that is none."""
    return int(name) if name.isdecimal() and len(name) < 10 else _numbers_by_name().get(_bare(name), -1)


def _numbered_points(number: int, description: Description) -> list[str]:
    have = description.points
    standard = uses().get(number)
    points = [name for name in standard.points if name in have or name in UNIVERSAL_POINTS] if standard else []
    if any(map(_OWN_NUMBERS, have.values())):  # rare, and this test is quicker than the search
        points += [name for name, point in have.items() if number in point.use and name not in points]
    return points


@cache
def _numbers_by_name() -> dict[str, int]:
    return {_bare(use.name): number for number, use in uses().items()}


def _bare(name: str) -> str:
    return name.lower().replace("-", "")
