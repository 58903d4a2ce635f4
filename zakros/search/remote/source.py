"""A collection on another server: what its protocol's client gives, under this library's name and rules."""

from __future__ import annotations

import asyncio
import copy
import hashlib
import json
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from zakros.config.configuration import Collection, Config
from zakros.marc.mapping.mapping import public_view
from zakros.model.description import Description
from zakros.model.diagnostics import Diagnostic
from zakros.model.facets import TYPE_POINT
from zakros.model.query import RECORD_ID, Clause, Match, literal
from zakros.model.record import Record
from zakros.model.results import Failure, Heading, Hit, ScanResult, SortKey
from zakros.model.source import Scan, Search, Source
from zakros.search.checking import has_point
from zakros.search.remote.availability import Availability
from zakros.search.remote.fallbacks import NO_SORT, TOO_LONG, Answer, Fallbacks
from zakros.search.remote.headings import heading_filters
from zakros.search.remote.order import Order, placed
from zakros.search.remote.seen_records import SeenRecords
from zakros.store.record_json import body_to_json

SORTED_HERE = 100  # so many hits are fetched whole and sorted here, whatever their server can do
CHECKED_HERE = 300  # and so many to see which have the heading of a filter
_SAMPLE = 20


class RemoteSource:
    def __init__(
        self,
        client: Source,
        description: Description,
        collection: Collection,
        config: Config,
        seen: SeenRecords,
        availability: Availability,
    ) -> None:
        self.name = description.name
        self.config = config
        self.availability = availability
        self._client = client
        self._description = description
        self._collection = replace(collection, fields={**collection.fields, **description.fields})
        self._seen = seen
        self._seen_as = hashlib.sha256(repr((self.name, collection.settings.source)).encode()).hexdigest()[:16]
        self._is_zakros = bool(description.route)
        speaks_as_we_do = self._is_zakros or TYPE_POINT in description.points  # as over Z39.50, with no route
        self._fallbacks = Fallbacks(client.search, speaks_as_we_do)
        self._checks_headings = not speaks_as_we_do

    def describe(self) -> Description:
        return self._description

    async def search(self, search: Search) -> RemoteResults:
        whole = replace(search, as_of=None, patience=None)
        found = await self.availability.ask(partial(self._search, whole), search.patience, (self.name, whole))
        results = copy.copy(found)  # a late answer may serve several requests
        results.patience = search.patience
        return results

    async def _search(self, search: Search) -> RemoteResults:
        filters = search.by_reader and self._checks_headings and heading_filters(search.query, self._collection)
        if not filters:
            return await self._in_order(search)
        answer = await self._ask(replace(search, query=filters.wider))
        if answer.results.count > CHECKED_HERE:
            results = await self._in_order(replace(search, query=filters.nearest))
            why = f"over {CHECKED_HERE} hits are too many to check for the very heading"
            results.failures.append(Failure(self.name, Diagnostic("inexact-result", why)))
            return results
        hits = await asyncio.to_thread(filters.passing, await self._first(answer, CHECKED_HERE))
        order = self._order(search) if search.sort else None
        return RemoteResults(
            self, search, answer, order, await asyncio.to_thread(order.sorted, hits) if order else hits
        )

    async def _in_order(self, search: Search) -> RemoteResults:
        if not search.sort:
            return RemoteResults(self, search, await self._ask(search))
        language, order = search.language or self.config.languages[0], self._order(search)
        try:
            answer = await self._ask(search, sort=self._keys_there(search.sort), language=language)
            claimed = True
        except Diagnostic as refusal:
            if refusal.kind not in NO_SORT:
                raise
            answer, claimed = await self._ask(search, sort=()), False
        if claimed and self._is_zakros:
            return RemoteResults(self, search, answer, order)
        if answer.results.count <= SORTED_HERE:
            hits = await self._first(answer, SORTED_HERE)
            return RemoteResults(self, search, answer, order, await asyncio.to_thread(order.sorted, hits))
        honoured = claimed and order.holds_for(await self._first(answer, _SAMPLE))
        return RemoteResults(self, search, answer, order if honoured else None)

    def _order(self, search: Search) -> Order:
        return Order(self._collection, search.sort, search.language or self.config.languages[0], self.config.languages)

    async def _first(self, answer: Answer, count: int) -> list[Hit]:
        return self.received(await answer.results.fetch(0, count))

    async def scan(self, scan: Scan) -> ScanResult:
        field, found = self._collection.field(scan.field), await self.availability.ask(partial(self._client.scan, scan))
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

    async def _ask(self, search: Search, sort: tuple[SortKey, ...] = (), language: str | None = None) -> Answer:
        wanted = replace(search, sort=sort, language=language or search.language)
        if search.peers_forgive and self._is_zakros:
            try:
                return Answer(await self._client.search(wanted))
            except Diagnostic as refusal:  # an earlier release does not know the modifier
                if not refusal.kind.startswith("unsupported") and refusal.kind not in TOO_LONG:
                    raise
        return await self._fallbacks.search(wanted)


class RemoteResults:
    """A search that asked for a sort and has no `order` is `unsorted`, and says so among its failures."""

    def __init__(
        self,
        source: RemoteSource,
        search: Search,
        answer: Answer,
        order: Order | None = None,
        in_order: list[Hit] | None = None,
    ) -> None:
        results, notices = answer
        self.count = results.count if in_order is None else len(in_order)
        self.failures = [Failure(source.name, why) for why in (*(why for _, why in results.failures), *notices)]
        self.patience: float | None = None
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
        fetch = partial(self._results.fetch, start, count)
        return self._source.received(await self._source.availability.ask(fetch, self.patience))

    async def sorted(self, keys: Sequence[SortKey], language: str | None = None) -> RemoteResults:
        results = await self._source.search(replace(self._search, sort=tuple(keys), language=language))
        if results.unsorted:
            raise results.unsorted
        return results

    async def facets(self, names: Sequence[str], limit: int, language: str | None = None) -> dict[str, list[Heading]]:
        wanted = [name for name in names if name != "collection"]
        count = partial(self._results.facets, wanted, limit, language)
        return await self._source.availability.ask(count, self.patience) if wanted else {}

    async def merge_keys(self, count: int) -> list[tuple[object, ...]] | None:
        return await self.keys_at(0, count) if self.order else None

    async def keys_at(self, start: int, count: int) -> list[tuple[object, ...]]:
        """Of a stretch of a sorted set."""
        assert self.order
        return [(place,) for place in await asyncio.to_thread(self.order.places, await self.fetch(start, count))]


def _with_id(record: Record) -> Record:
    if record.id:
        return record
    content = record.marc or json.dumps(body_to_json(record)).encode()
    return replace(record, id=hashlib.sha256(content).hexdigest()[:16])
