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
    overlap_seconds: float = 2 * 86400  # a provider may show a change only after its nightly import
    full_every_seconds: float | None = None
    max_withdraw: float | None = None  # in percent, by one full harvest

    def __post_init__(self) -> None:
        if not self.timeout_seconds > 0:
            raise ValueError("timeout_seconds must be above 0")
        for key in ("every_seconds", "full_every_seconds", "overlap_seconds"):
            if not (getattr(self, key) or 0) >= 0:
                raise ValueError(f"{key} cannot be below 0")
        if not 0 <= (self.max_withdraw or 0) <= 100:
            raise ValueError("max_withdraw must be a percentage from 0 to 100")

    @property
    def searched_live(self) -> bool:
        return self.kind in ("z3950", "sru", "zakros")
