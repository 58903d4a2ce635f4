"""Another server's SRU database as a `Source`."""

import asyncio
import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from yarl import URL

from zakros.attrsets.cql_writing import index_word, quoted, unparse
from zakros.model.description import Description
from zakros.model.diagnostics import Diagnostic
from zakros.model.errors import ZakrosError
from zakros.model.query import ANYTHING, Clause
from zakros.model.record import Record
from zakros.model.results import Failure, Heading, Hit, ScanResult, SortKey
from zakros.model.source import Scan, Search
from zakros.sru.client import replies
from zakros.sru.client.target import Target, bath_target, configured, explained_target
from zakros.sru.client.transport import BadReply, Connection
from zakros.sru.protocol import LATEST, PASSAGES, RECORDS, VIA

_VERSIONS_TO_TRY = ("1.2", "1.1", "2.0")
_YAZ_PREFIX = "zs"
_READ_ON_THE_LOOP = 100_000  # bytes
_WRONG_RELATION = ("unsupported-relation", "unsupported-combination", "unsupported-feature", "query-syntax")
_WRONG_SCHEMA = ("unknown-element-set", "unsupported-syntax", "record-not-in-form")


class SruSource:
    """Without a `target`, its first use asks for the explain record. Hits and failures have no collection's name."""

    def __init__(
        self, connection: Connection, url: URL, target: Target | None = None, description: Description | None = None
    ) -> None:
        self.connection = connection
        self._url = url
        self._target = target
        self._description = description

    def describe(self) -> Description:
        return self._description or (self._target or bath_target()).description

    async def search(self, search: Search) -> "SruResults":
        async with self.connection.deadline():
            target = await self._known_target()
            try:
                results = await self._search(search, target)
            except Diagnostic as refusal:
                # A server that lacks `adj` or `==` speaks CQL 1.1, in which `=` is the phrase.
                older = replace(target, dialect=target.dialect._replace(old_relations=True, anchors=True))
                is_same = _search_parameters(search, older) == _search_parameters(search, target)
                if is_same or target.is_zakros or refusal.kind not in _WRONG_RELATION:
                    raise
                results = await self._search(search, target := older)
        self._target = target  # not sooner: a server that fails just now may well have an explain record
        return results

    async def _search(self, search: Search, target: Target) -> "SruResults":
        parameters = _search_parameters(search, target)
        root = await self.ask({**parameters, "maximumRecords": 0})
        count = replies.count(root)
        causes = (*replies.failures(root), *replies.notices(root))
        failures = [Failure("", self.connection.without_secrets(why)) for why in causes]
        return SruResults(self, target, search, parameters, count, failures)

    async def probe(self) -> None:
        """Raises unless a search gets an answer, or a refusal that concerns only its query."""
        try:
            await self.search(Search(Clause(ANYTHING, "zakros")))
        except Diagnostic as refusal:
            if refusal.kind in ("database-offline", "query-type"):  # a Zebra may take only PQF
                raise

    async def scan(self, scan: Scan) -> ScanResult:
        async with self.connection.deadline():
            target = await self._known_target()
            relation = "=" if scan.words else "exact" if target.version == "1.1" else "=="
            if scan.language and target.is_zakros:
                relation += f"/locale={quoted(scan.language)}"
            clause = f"{index_word(target.index_of(scan.field))} {relation} {quoted(scan.start)}"
            parameters = {**_common("scan", target, scan.via), "scanClause": clause}

            async def terms(position: int, count: int) -> list[Heading]:
                if not count:
                    return []
                root = await self.ask({**parameters, "responsePosition": position, "maximumTerms": count})
                return replies.terms(root)[:count]

            # A response does not say where the start term fell, so the two sides are asked for apart.
            after = await terms(1, max(scan.after, 1))
            before = await terms(scan.before + 1, scan.before)
        # Near the start of its index, a server may fill the list up with later terms.
        if after and after[0] in before:
            before = before[: before.index(after[0])]
        return ScanResult(before, after[: scan.after])

    async def ask(self, parameters: Mapping[str, str | int]) -> Any:
        """The root of the response. Call it within the connection's deadline."""
        return await _response(self.connection, self._url, parameters)

    async def _known_target(self) -> Target:
        if self._target:
            return self._target
        target = await explained(self.connection, self._url) or bath_target()
        return configured(target, self._description) if self._description else target


async def explained(connection: Connection, url: URL) -> Target | None:
    """None if it does not answer explain in SRU. Call it within the connection's deadline."""
    for version in _VERSIONS_TO_TRY:
        try:
            root = await _response(connection, url, {"version": version, "operation": "explain"})
        except BadReply:
            return None
        refusal = replies.refusal(root)
        if refusal is None or refusal.kind != "unknown-version":
            break
    if refusal and refusal.kind in ("unknown-version", "temporary-fault", "overloaded"):
        raise refusal
    if (answered := root.findtext("{*}version", "").strip()) in _VERSIONS_TO_TRY:
        version = answered
    target = bath_target(version)
    with contextlib.suppress(ZakrosError, ValueError):
        if refusal is None:
            target = explained_target(replies.record_data(root.find("{*}record/{*}recordData")), version)
    if root.prefix == _YAZ_PREFIX and not target.is_zakros:
        return replace(target, dialect=target.dialect._replace(anchors=True))  # it takes `==` for a phrase
    return target


async def _response(connection: Connection, url: URL, parameters: Mapping[str, str | int]) -> Any:
    body = await connection.ask(url, parameters)
    if len(body) > _READ_ON_THE_LOOP:
        return await asyncio.to_thread(replies.response, body)
    return replies.response(body)


class SruResults:
    """SRU keeps no result set, so each page repeats the query. A record once fetched keeps its place."""

    def __init__(
        self,
        source: SruSource,
        target: Target,
        search: Search,
        parameters: dict[str, str],
        count: int,
        failures: Sequence[Failure],
    ) -> None:
        self.count = count
        self.failures = failures
        self._source = source
        self._target = target
        self._search = search
        self._parameters = parameters
        self._schemas = target.schemas
        self._fetched: dict[int, Record | Diagnostic] = {}

    async def fetch(self, start: int, count: int) -> list[Hit]:
        positions = range(start, min(start + count, self.count))
        async with self._source.connection.deadline():
            # A server may send fewer records than it is asked for.
            while missing := [position for position in positions if position not in self._fetched]:
                page = await self._page(missing[0], missing[-1] - missing[0] + 1)
                for position, record in zip(range(missing[0], missing[-1] + 1), page, strict=False):
                    self._fetched.setdefault(position, self._checked(record))
        return [Hit("", self._fetched[position]) for position in positions]

    async def sorted(self, keys: Sequence[SortKey], language: str | None = None) -> "SruResults":
        return await self._source.search(replace(self._search, sort=tuple(keys), language=language))

    async def facets(self, names: Sequence[str], limit: int, language: str | None = None) -> dict[str, list[Heading]]:
        """Only of a Zakros: what others call a facet's values are often single words, which no filter here finds."""
        found: dict[str, list[Heading]] = {name: [] for name in names}
        points = {name: "date" if name == "year" else name for name in names}
        indexes = {
            name: self._target.index_of(point)
            for name, point in points.items()
            if point in self._target.description.points
        }
        if not (indexes and self.count and self._target.is_zakros):
            return found
        target = replace(self._target, version=LATEST.number)
        wanted = ",".join(f"{limit}:{index}" for index in indexes.values())
        async with self._source.connection.deadline():
            parameters = _search_parameters(replace(self._search, sort=()), target)
            with contextlib.suppress(BadReply):
                offered = replies.facets(
                    await self._source.ask({**parameters, "maximumRecords": 0, "facetLimit": wanted})
                )
                found |= {name: offered.get(index.lower(), [])[:limit] for name, index in indexes.items()}
        return found

    async def merge_keys(self, count: int) -> None:
        return None

    async def _page(self, start: int, count: int) -> list[Record | Diagnostic]:
        """At least one entry, in the best schema that the server turns out to have."""
        while True:
            schema, *others = self._schemas
            asked = {**self._parameters, **({"recordSchema": schema} if schema else {})}
            root = await self._source.ask({**asked, "startRecord": start + 1, "maximumRecords": count})
            page = await asyncio.to_thread(replies.records, root, start + 1)
            refusals: Sequence[object] = page or [replies.refusal(root)]
            wrong_schema = all(isinstance(one, Diagnostic) and one.kind in _WRONG_SCHEMA for one in refusals)
            if wrong_schema and others and not self._fetched:
                self._schemas = tuple(others)
            elif page:
                return page
            else:
                return [_why_no_records(root, start)] * count

    def _checked(self, record: Record | Diagnostic) -> Record | Diagnostic:
        return self._source.connection.without_secrets(record) if isinstance(record, Diagnostic) else record


def _why_no_records(root: Any, start: int) -> Diagnostic:
    """The set may have shrunk since the search, or the server may give out only the first so many."""
    refusal = replies.refusal(root)
    if refusal and refusal.kind == "start-past-end":
        return Diagnostic("start-past-end", start + 1)
    if refusal:
        raise refusal
    if replies.count(root) > start:
        raise BadReply("it sent no records")
    return Diagnostic("result-set-evicted", "the records have changed since the search")


def _common(operation: str, target: Target, via: Sequence[str]) -> dict[str, str]:
    return {"version": target.version, "operation": operation, **({VIA: ",".join(via)} if via else {})}


def _search_parameters(search: Search, target: Target) -> dict[str, str]:
    parameters = _common("searchRetrieve", target, search.via)
    if target.is_zakros:
        parameters[RECORDS] = PASSAGES if search.passages else target.records
    else:
        for key in search.sort:
            if key.field not in target.sortable:
                raise Diagnostic("sort-unsupported", key.field)
        search = replace(search, language=None)  # few servers take sort.locale
    if search.sort and target.version == "1.1":
        keys = (f"{target.index_of(key.field)},,{int(not key.descending)}" for key in search.sort)
        parameters["sortKeys"] = " ".join(keys)
    return {**parameters, "query": unparse(search, target.index_of, target.version, target.dialect)}
