"""What the protocols search. A local collection, a remote server and a merge of them are all a `Source`.

Every method may raise `zakros.model.diagnostics.Diagnostic`.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from zakros.config.configuration import Config
from zakros.model.description import Description
from zakros.model.diagnostics import Diagnostic
from zakros.model.query import Query, SortKey
from zakros.model.record import Record

FACETS = ("collection", "year", "author", "subject", "language")


@dataclass(frozen=True, slots=True)
class Search:
    query: Query
    ranked: bool = False  # by relevance; otherwise in a stable order. `sort` goes before both.
    sort: tuple[SortKey, ...] = ()
    language: str | None = None  # the reader's, for collation and for the translation to sort by
    as_of: float | None = None  # search the index as it was at this time; see `zakros.indexer.searching.paging`
    via: tuple[str, ...] = ()  # marks of the collections that this search has reached, so that nodes do not loop
    in_documents: bool = False  # `anything` also searches the full text, in the collections that have some


@dataclass(frozen=True, slots=True)
class Scan:
    """`before` entries that sort before `start`, then `after` entries from `start` on."""

    field: str
    start: str
    before: int = 0
    after: int = 20
    words: bool = False  # single words, or else whole values
    language: str | None = None  # order by this language's collation, or else by the folded form
    via: tuple[str, ...] = ()
    counted: bool = True  # if not, it is quicker, counts mean nothing, and entries with no record left may show


class Heading(NamedTuple):
    term: str  # a search for it finds `records` records: Match.ALL for a word, Match.EXACT for a value
    display: str
    records: int
    order: bytes = b""  # what a scan sorts by
    lang: str | None = None


class ScanResult(NamedTuple):
    before: list[Heading]
    after: list[Heading]


class Hit(NamedTuple):
    """`record` has no hidden field. It is a Diagnostic where this one record cannot be had."""

    collection: str
    record: Record | Diagnostic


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
        """The commonest values of each of `FACETS` asked for. A language's term is its code."""

    async def merge_keys(self, count: int) -> list[tuple[object, ...]] | None:
        """Comparable keys of the first records, ascending, to interleave sets by. None if it has no such order."""


class Source(Protocol):
    def describe(self) -> Description: ...

    async def search(self, search: Search) -> ResultSet: ...

    async def scan(self, scan: Scan) -> ScanResult: ...


@dataclass(frozen=True, slots=True)
class Reader:
    """Who is asking, and which of the collections that need a login they may see."""

    name: str = ""
    collections: frozenset[str] = frozenset()
    everywhere: bool = False

    def may_read(self, collection: str) -> bool:
        return self.everywhere or collection in self.collections


ANONYMOUS = Reader()


class Directory(Protocol):
    """The library as a protocol package sees it. It follows changes to the configuration by itself."""

    @property
    def config(self) -> Config: ...

    @property
    def node_id(self) -> str:
        """Tells this library from all others; see `Search.via`."""

    def collections(self, reader: Reader = ANONYMOUS) -> Mapping[str, Description]:
        """Those that the reader may see, by name."""

    def open(self, names: Sequence[str] = (), reader: Reader = ANONYMOUS) -> Source:
        """One source over these collections, named in any letter case. No name, or `Default`, is all.

        Raises `unknown-database`, or `database-forbidden` where a login is lacking. The source checks
        the query's limits and its access points, so a protocol need not.
        """

    async def record(self, collection: str, record_id: str, reader: Reader = ANONYMOUS) -> Record | None:
        """The published record, without hidden fields. Raises as `open` does."""

    async def sign_in(self, name: str, password: str) -> Reader:
        """Raises `login-refused`."""
