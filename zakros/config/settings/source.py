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

    def __post_init__(self) -> None:
        if not self.timeout_seconds > 0:
            raise ValueError("timeout_seconds must be above 0")
        if not (self.every_seconds or 0) >= 0:
            raise ValueError("every_seconds cannot be below 0")

    @property
    def searched_live(self) -> bool:
        return self.kind in ("z3950", "sru", "zakros")
