"""What the protocols search. A local collection, a remote server and a merge of them are all a `Source`.

Every method may raise `zakros.model.diagnostics.Diagnostic`.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

from zakros.model.description import Description
from zakros.model.query import Query
from zakros.model.results import ResultSet, ScanResult, SortKey


@dataclass(frozen=True, slots=True)
class Search:
    query: Query
    ranked: bool = False  # by relevance; otherwise in a stable order. `sort` goes before both.
    sort: tuple[SortKey, ...] = ()
    language: str | None = None  # the reader's, for collation and for the translation to sort by
    as_of: float | None = None  # search the index as it was at this time; see `zakros.indexer.searching.paging`
    via: tuple[str, ...] = ()  # marks of the collections that this search has reached, so that nodes do not loop
    in_documents: bool = False  # `anything` also searches the full text, in the collections that have some
    as_typed: bool = False  # `fuzzy` clauses must find every word, in the spelling and script that it has
    peers_forgive: bool = False  # other Zakros nodes get `fuzzy` clauses as such, and not as plain ones
    by_reader: bool = False  # it comes from the web, where the nearest answer with a notice is better than a refusal
    patience: float | None = None  # seconds to wait for another server, after which it counts as `still-searching`
    passages: bool = False  # another Zakros sends, for each hit, the passage of its files; see `search.remote.passages`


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
    # Gives, as `after`, just the values that begin with `start` in another script. Only for local collections.
    other_script: bool = False
    references: bool = False  # with the "see" and "see also" of the authority records


class Source(Protocol):
    def describe(self) -> Description: ...

    async def search(self, search: Search) -> ResultSet: ...

    async def scan(self, scan: Scan) -> ScanResult: ...


@dataclass(frozen=True, slots=True)
class Requester:
    """Who is asking, and which of the collections that need a login they may see."""

    name: str = ""
    collections: frozenset[str] = frozenset()
    everywhere: bool = False

    def may_read(self, collection: str) -> bool:
        return self.everywhere or collection in self.collections


ANONYMOUS = Requester()
