"""What a source says of itself: forms, explain records and query translation are made from it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from zakros.model.facets import USUAL_FACETS
from zakros.model.fields import FieldInfo
from zakros.model.text import Value


@dataclass(frozen=True, slots=True)
class Description:
    name: str
    label: Value
    summary: Value = ()
    fields: Mapping[str, FieldInfo] = field(default_factory=dict)  # what its records have, in display order
    points: Mapping[str, FieldInfo] = field(default_factory=dict)  # the access points that can have hits here
    records: int | None = None  # None where it is not known
    legacy_charset: str = "latin-1"  # for Z39.50 terms that are not UTF-8; a Python codec, or "marc8"
    remote: bool = False  # of a merge: any member is
    marc: bool = False  # some of its records came as MARC
    route: tuple[str, ...] = ()  # on another Zakros: "NODE/NAME" at each node on the way to it, the nearest first
    facets: tuple[str, ...] = USUAL_FACETS  # those that readers are offered, in order
