"""What a search or a scan gives back."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from zakros.model.diagnostics import Diagnostic
from zakros.model.record import Record


@dataclass(frozen=True, slots=True)
class SortKey:
    field: str
    descending: bool = False


class Heading(NamedTuple):
    term: str  # a search for it finds `records` records: Match.ALL for a word, Match.EXACT for a value
    display: str
    records: int
    order: bytes = b""  # what a scan sorts by
    lang: str | None = None
    see: tuple[str, ...] = ()  # the headings that the catalogue uses instead; see `zakros.thesaurus.references`
    see_also: tuple[str, ...] = ()

    @property
    def with_references(self) -> str:
        """The display form for a client that can show only one line."""
        leads = (f"{words} {'; '.join(to)}" for words, to in (("see", self.see), ("see also", self.see_also)) if to)
        return ", ".join((self.display, *leads))


class ScanResult(NamedTuple):
    before: list[Heading]
    after: list[Heading]


class Hit(NamedTuple):
    """`record` has no hidden field. It is a Diagnostic where this one record cannot be had."""

    collection: str
    record: Record | Diagnostic


class Edition(NamedTuple):
    """A line of a list that names each edition once."""

    at: int  # among the hits of the page, from 0
    hit: Hit
    elsewhere: Sequence[Hit] = ()  # the same edition in other collections


class Failure(NamedTuple):
    """A source that did not answer, or not in full, in a search that others did."""

    collection: str
    diagnostic: Diagnostic


class ResultSet(Protocol):
    """Its members and their order do not change, whatever is loaded afterwards."""

    @property
    def count(self) -> int: ...

    @property
    def failures(self) -> Sequence[Failure]: ...

    async def fetch(self, start: int, count: int) -> list[Hit]:
        """From position `start`, counted from 0; fewer where the set ends."""

    async def sorted(self, keys: Sequence[SortKey], language: str | None = None) -> ResultSet: ...

    async def facets(self, names: Sequence[str], limit: int, language: str | None = None) -> dict[str, list[Heading]]:
        """The commonest values of these access points, or of `collection` or `year`. A language's term is its code."""

    async def merge_keys(self, count: int) -> list[tuple[object, ...]] | None:
        """Comparable keys of the first records, ascending, to interleave sets by. None if it has no such order."""
