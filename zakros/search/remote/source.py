"""A collection on another server: what its protocol's client gives, under this library's name and rules."""

from __future__ import annotations

import asyncio
import hashlib
import json
from collections.abc import Sequence
from dataclasses import replace

from zakros.config.configuration import Collection, Config
from zakros.marc.mapping.mapping import public_view
from zakros.model.description import Description
from zakros.model.diagnostics import Diagnostic
from zakros.model.query import RECORD_ID, Clause, Match, Query, literal
from zakros.model.record import Record
from zakros.model.results import Failure, Heading, Hit, ResultSet, ScanResult, SortKey
from zakros.model.rewriting import as_typed, rewritten
from zakros.model.source import Scan, Search, Source
from zakros.search.checking import has_point
from zakros.search.remote.order import Order, placed
from zakros.search.remote.seen_records import SeenRecords
from zakros.store.record_json import body_to_json

SORTED_HERE = 100  # so many hits are fetched whole and sorted here, whatever their server can do
_SAMPLE = 20
_NO_SORT = ("sort-unsupported", "unknown-sort-key", "sort-too-large")


class RemoteSource:
    def __init__(
        self, client: Source, description: Description, collection: Collection, config: Config, seen: SeenRecords
    ) -> None:
        self.name = description.name
        self.config = config
        self._client = client
        self._description = description
        self._collection = replace(collection, fields={**collection.fields, **description.fields})
        self._seen = seen
        self._seen_as = hashlib.sha256(repr((self.name, collection.settings.source)).encode()).hexdigest()[:16]
        self._is_zakros = bool(description.route)
        self._lacks_stemming = False

    def describe(self) -> Description:
        return self._description

    async def search(self, search: Search) -> RemoteResults:
        if not search.sort:
            return RemoteResults(self, search, await self._ask(search))
        language = search.language or self.config.languages[0]
        order = Order(self._collection, search.sort, language, self.config.languages)
        try:
            results = await self._ask(search, sort=self._keys_there(search.sort), language=language)
            claimed = True
        except Diagnostic as refusal:
            if refusal.kind not in _NO_SORT:
                raise
            results, claimed = await self._ask(search, sort=()), False
        if claimed and self._is_zakros:
            return RemoteResults(self, search, results, order)
        if results.count <= SORTED_HERE:
            hits = self.received(await results.fetch(0, results.count))
            return RemoteResults(self, search, results, order, await asyncio.to_thread(order.sorted, hits))
        honoured = claimed and order.holds_for(self.received(await results.fetch(0, _SAMPLE)))
        return RemoteResults(self, search, results, order if honoured else None)

    async def scan(self, scan: Scan) -> ScanResult:
        field, found = self._collection.field(scan.field), await self._client.scan(scan)
        return ScanResult(*([placed(heading, field, scan.language) for heading in side] for side in found))

    async def record(self, record_id: str, via: tuple[str, ...]) -> Record | None:
        """By a search for its id, else as it was when it was last a hit."""
        failure = None
        try:
            if RECORD_ID in self._description.points:
                found = await self.search(Search(Clause(RECORD_ID, literal(record_id), Match.EXACT), via=via))
                for _, record in await found.fetch(0, _SAMPLE):
                    if isinstance(record, Record) and record.id == record_id:
                        return record
        except Diagnostic as diagnostic:
            failure = diagnostic
        seen = await self._seen.get(self._seen_as, record_id)
        if seen is None and failure and failure.kind == "database-offline":
            raise failure
        return seen and public_view(seen, self._collection)

    def received(self, hits: Sequence[Hit]) -> list[Hit]:
        records = [public_view(_with_id(one), self._collection) if isinstance(one, Record) else one for _, one in hits]
        records = [
            Diagnostic("record-deleted", one.id) if isinstance(one, Record) and one.withdrawn else one
            for one in records
        ]
        if not self._is_zakros:
            self._seen.add(self._seen_as, [one for one in records if isinstance(one, Record)])
        return [Hit(self.name, one) for one in records]

    def _keys_there(self, keys: Sequence[SortKey]) -> tuple[SortKey, ...]:
        """A Zakros refuses a key that it lacks, and no record there has a value for it."""
        known = self._description
        return tuple(k for k in keys if not self._is_zakros or has_point(known, k.field) or k.field in known.fields)

    async def _ask(self, search: Search, sort: tuple[SortKey, ...] = (), language: str | None = None) -> ResultSet:
        wanted = replace(search, sort=sort, language=language or search.language)
        if search.peers_forgive and self._is_zakros:
            try:
                return await self._client.search(wanted)
            except Diagnostic as refusal:  # an earlier release does not know the modifier
                if not refusal.kind.startswith("unsupported"):
                    raise
        # A reader on the web, who has a language, did not ask for stemming. A client that did gets the refusal.
        plain = replace(wanted, query=rewritten(search.query, _unstemmed if search.language else _unforgiving))
        wanted = replace(wanted, query=as_typed(search.query))
        if self._lacks_stemming or plain == wanted:
            return await self._client.search(plain)
        try:
            return await self._client.search(wanted)
        except Diagnostic as refusal:
            if refusal.kind in ("database-offline", *_NO_SORT):
                raise
            results = await self._client.search(plain)
            self._lacks_stemming = refusal.kind.startswith("unsupported")
            return results


class RemoteResults:
    """A search that asked for a sort and has no `order` is `unsorted`, and says so among its failures."""

    def __init__(
        self,
        source: RemoteSource,
        search: Search,
        results: ResultSet,
        order: Order | None = None,
        in_order: list[Hit] | None = None,
    ) -> None:
        self.count = results.count
        self.failures = [Failure(source.name, why) for _, why in results.failures]
        self.order = order
        self.unsorted: Diagnostic | None = None
        if search.sort and order is None:
            fields = ", ".join(key.field for key in search.sort)
            self.unsorted = Diagnostic("sort-unsupported", f"{source.name} has over {SORTED_HERE} hits, by {fields}")
            self.failures.append(Failure(source.name, self.unsorted))
        self._source = source
        self._search = search
        self._results = results
        self._in_order = in_order

    async def fetch(self, start: int, count: int) -> list[Hit]:
        if self._in_order is not None:
            return self._in_order[start : start + count]
        return self._source.received(await self._results.fetch(start, count))

    async def sorted(self, keys: Sequence[SortKey], language: str | None = None) -> RemoteResults:
        results = await self._source.search(replace(self._search, sort=tuple(keys), language=language))
        if results.unsorted:
            raise results.unsorted
        return results

    async def facets(self, names: Sequence[str], limit: int, language: str | None = None) -> dict[str, list[Heading]]:
        wanted = [name for name in names if name != "collection"]
        return await self._results.facets(wanted, limit, language) if wanted else {}

    async def merge_keys(self, count: int) -> list[tuple[object, ...]] | None:
        count = min(count, self.count)
        if self.order is None:
            return None
        if count > (most := self._source.config.limits.page_records):
            raise Diagnostic("sort-too-large", f"only the first {most} hits can be merged with {self._source.name}")
        return [(place,) for place in await asyncio.to_thread(self.order.places, await self.fetch(0, count))]


def _unstemmed(node: Query) -> Query | None:
    return replace(node, stem=False, fuzzy=False) if isinstance(node, Clause) else None


def _unforgiving(node: Query) -> Query | None:
    """A fuzzy clause has its stems as a help, where they can be had."""
    return replace(node, stem=False, fuzzy=False) if isinstance(node, Clause) and node.fuzzy else None


def _with_id(record: Record) -> Record:
    if record.id:
        return record
    content = record.marc or json.dumps(body_to_json(record)).encode()
    return replace(record, id=hashlib.sha256(content).hexdigest()[:16])
