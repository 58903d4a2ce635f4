"""`[source]` in a collection's file: where its records come from, if not from `load`."""

import re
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
    encoding: str = ""  # of a followed path, or of a Z39.50 server's MARC records, where it cannot be told
    charset: str = ""  # of the search terms that a Z39.50 server takes
    attributes: str = ""  # Bib-1 attributes that it wants with every term, as in "3=3 5=100"
    overlap_seconds: float = 2 * 86400  # a provider may show a change only after its nightly import
    full_every_seconds: float | None = None
    max_withdraw: float | None = None  # in percent, by one full harvest

    def __post_init__(self) -> None:
        if not self.timeout_seconds > 0:
            raise ValueError("timeout_seconds must be above 0")
        for key in ("every_seconds", "full_every_seconds", "overlap_seconds"):
            if not (getattr(self, key) or 0) >= 0:
                raise ValueError(f"{key} cannot be below 0")
        if (self.charset or self.attributes) and self.kind != "z3950":
            raise ValueError('charset and attributes are only for kind = "z3950"')
        if not re.fullmatch(r"(\s*(@attr\s+)?(?!1=)\d{1,4}=\d{1,6}\b)*\s*", self.attributes):
            raise ValueError('attributes must look like "3=3 5=100"; a use attribute belongs under [fields]')
        try:
            if self.codec not in ("", "marc8"):
                "a".encode(self.codec)
        except (LookupError, ValueError):
            raise ValueError(f"charset {self.charset!r} is unknown; try utf-8, marc-8 or iso-8859-1") from None

    @property
    def codec(self) -> str:
        """Python's name for `charset`, or "marc8"."""
        return "marc8" if self.charset.lower() in ("marc8", "marc-8") else self.charset

    @property
    def attribute_values(self) -> dict[int, int]:
        return {int(kind): int(value) for kind, value in re.findall(r"(\d+)=(\d+)", self.attributes)}
        if not 0 <= (self.max_withdraw or 0) <= 100:
            raise ValueError("max_withdraw must be a percentage from 0 to 100")

    @property
    def searched_live(self) -> bool:
        return self.kind in ("z3950", "sru", "zakros")
