"""A failure of a search or retrieval, raised once by meaning; each protocol looks up its own number."""

import tomllib
from functools import cache
from pathlib import Path
from typing import NamedTuple

from zakros.model.errors import ZakrosError


class Codes(NamedTuple):
    bib1: int
    sru: int
    message: str


@cache
def codes() -> dict[str, Codes]:
    rows = tomllib.loads(Path(__file__).with_name("diagnostics.toml").read_text("utf-8"))
    return {kind: Codes(*row) for kind, row in rows.items()}


class Diagnostic(ZakrosError):
    """`kind` is a row of `diagnostics.toml`; `detail` names the offending value."""

    def __init__(self, kind: str, detail: object = "") -> None:
        super().__init__(kind, detail)
        self.kind = kind
        self.detail = str(detail)
        self.bib1, self.sru, self.message = codes()[kind]

    def __str__(self) -> str:
        return f"{self.message}: {self.detail}" if self.detail else self.message
