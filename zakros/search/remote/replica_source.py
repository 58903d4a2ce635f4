"""A replica that has no files: it answers all but the `fulltext` clauses, which go to the node that has them."""

import asyncio
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from zakros.indexer.searching.local_source import LocalSource
from zakros.model.description import Description
from zakros.model.diagnostics import Diagnostic
from zakros.model.query import FULLTEXT, RECORD_ID, And, AndNot, Clause, Match, Or, Query, children, literal, walk
from zakros.model.record import Record
from zakros.model.results import Failure, Hit, ResultSet, ScanResult
from zakros.model.rewriting import as_typed, rewritten
from zakros.model.source import Scan, Search, Source
from zakros.search.remote.availability import Availability

MOST_IDS = 10_000


class Origin(NamedTuple):
    source: Source
    availability: Availability


class ReplicaSource:
    def __init__(self, local: LocalSource, origin: Origin) -> None:
        self.local = local
        self._origin, self._availability = origin

    def describe(self) -> Description:
        return self.local.describe()

    async def search(self, search: Search) -> ResultSet:
        if search.passages:
            return await self._availability.ask(partial(self._origin.search, search), search.patience)
        parts = list(dict.fromkeys(_fulltext_parts(search.query)))
        if not parts:
            return await self.local.search(search)
        answers = await asyncio.gather(*(self._found_there(part, search) for part in parts), return_exceptions=True)
        found: dict[Query, Query] = {}
        failure = None
        for part, answer in zip(parts, answers, strict=True):
            if not isinstance(answer, BaseException):
                found[part] = answer
            elif isinstance(answer, Diagnostic) and _can_do_without(search.query, part):
                found[part], failure = Or(()), answer
            else:
                raise answer
        results = await self.local.search(replace(search, query=rewritten(search.query, found.get)))
        if failure:
            results.failures = [Failure(results.collection, failure)]
        return results

    async def scan(self, scan: Scan) -> ScanResult:
        return await self.local.scan(scan)

    async def _found_there(self, part: Query, search: Search) -> Query:
        """The same records by their ids, weighted so that they keep the origin's ranking."""
        there = Search(as_typed(part), ranked=True, via=search.via)

        async def all_hits() -> list[Hit]:
            results = await self._origin.search(there)
            if results.count > MOST_IDS:
                raise Diagnostic("search-too-costly", f"over {MOST_IDS} documents of another node match")
            return await results.fetch(0, results.count)

        try:
            hits = await self._availability.ask(all_hits, search.patience, there)
        except Diagnostic as failure:
            raise Diagnostic(failure.kind, f"full text at the origin: {failure.detail}") from None
        ids = [record.id for _, record in hits if isinstance(record, Record)]
        return Or(tuple(Clause(RECORD_ID, literal(one), Match.EXACT, boost=0.1 / at) for at, one in enumerate(ids, 1)))


def _fulltext_parts(query: Query) -> list[Query]:
    """The largest parts that have no other clause."""
    leaves = [node for node, _ in walk(query) if not children(node)]
    in_fulltext = [isinstance(leaf, Clause) and leaf.field == FULLTEXT for leaf in leaves]
    if all(in_fulltext):
        return [query]
    return [part for child in children(query) for part in _fulltext_parts(child)] if any(in_fulltext) else []


def _can_do_without(query: Query, part: Query) -> bool:
    """Whether there can be hits with that part finding nothing, and all of them are true ones."""
    if query == part:
        return False
    match query:
        case Or(operands):
            return all(operand == part or _can_do_without(operand, part) for operand in operands)
        case And(operands):
            return all(_can_do_without(operand, part) for operand in operands)
        case AndNot(keep, drop):
            return _can_do_without(keep, part) and part not in _fulltext_parts(drop)
    return part not in _fulltext_parts(query)
