"""`[source]` in a collection's file: where its records come from, if not from `load`."""

from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class SourceSettings:
    kind: Literal["path", "replica", "oai", "z3950", "sru", "zakros"]
    location: str  # a path or a URL
    set: str = ""
    every_seconds: float | None = None
    timeout_seconds: float = 10
    user: str = ""
    password: str = field(default="", repr=False)
    files: bool = False
    encoding: str = ""  # of a followed path, where it cannot be told

    @property
    def searched_live(self) -> bool:
        return self.kind in ("z3950", "sru", "zakros")
