"""One source over the collections that a request names: checks, fan-out and merge."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import replace

from zakros.config.configuration import Config
from zakros.indexer.engine import is_service
from zakros.indexer.searching.local_source import LocalSource
from zakros.model.description import Description
from zakros.model.diagnostics import Diagnostic
from zakros.model.fields import FieldInfo
from zakros.model.query import FULLTEXT, Clause, InSet, Match, Query, any_of, literal
from zakros.model.results import Failure, Heading, ResultSet, ScanResult
from zakros.model.source import Scan, Search, Source
from zakros.search.checking import check_listed, check_query, check_sort
from zakros.search.forgiving.ladder import asks_to_forgive, forgiving_search
from zakros.search.in_documents import as_a_whole, word_by_word
from zakros.search.merged_results import MergedResults, from_each, summed
from zakros.search.narrowing import is_whole, narrowed
from zakros.search.remote.replica_source import ReplicaSource
from zakros.search.remote.source import RemoteResults
from zakros.store.store import Store
from zakros.thesaurus.expansion import asks_for_expansion, expand
from zakros.thesaurus.references import with_references


class NoneAnswered(Diagnostic):
    """Every source that was asked is out of reach, or refuses. It reads as the first of them."""

    def __init__(self, failures: Sequence[Failure]) -> None:
        name, first = failures[0]
        super().__init__(first.kind, f"{name}: {first.detail}" if first.kind == "database-offline" else first.detail)
        self.failures = failures


def mark_of(node_id: str, collection: str) -> str:
    """What stands for a collection in `Search.via`. Other servers see it, so it does not tell the name."""
    return hashlib.blake2b(f"{node_id}/{collection}".encode(), digest_size=6).hexdigest()


class MergedSource:
    def __init__(
        self, name: str, sources: Mapping[str, Source], config: Config, store: Store, authorities: Source | None = None
    ) -> None:
        self.authorities = authorities  # whose references serve these collections
        self._name = name
        self._sources = sources
        self._config = config
        self._store = store
        self._marks = {name: mark_of(store.node_id, name) for name in sources}
        self._reaches_out = not all(isinstance(source, LocalSource) for source in sources.values())
        self._only = next(iter(sources.items())) if len(sources) == 1 and not self._reaches_out else None
        self._described: tuple[list[Description], Description] | None = None

    def describe(self) -> Description:
        if self._only and self._only[0] == self._name:
            return self._only[1].describe()
        parts = [source.describe() for source in self._sources.values()]
        if len(parts) == 1 and parts[0].name == self._name:
            return parts[0]
        if self._described is None or any(old is not new for old, new in zip(self._described[0], parts, strict=True)):
            self._described = parts, self._union(parts)
        return self._described[1]

    async def search(self, search: Search) -> MergedResults:
        description, limits = self.describe(), self._config.limits
        check_query(search.query, description, limits)
        if asks_for_expansion(search.query):
            expanded = await expand(self._store, search.query, limits, self._config.languages, self.local_part())
            search = replace(search, query=expanded.query)
        if asks_to_forgive(search.query):
            return await forgiving_search(search, self._search, self._sources, description, limits)
        return await self._search(search)

    async def _search(self, search: Search) -> MergedResults:
        """Finds just what the query says."""
        description, limits = self.describe(), self._config.limits
        if search.sort:
            check_sort(search.sort, description, limits)
        elif self._only and not (search.via or search.in_documents) and is_whole(search.query, description):
            name, only = self._only  # the commonest search of all, which needs none of the steps below
            try:
                return MergedResults({name: await only.search(search)}, {}, (), search.ranked, description, limits)
            except Diagnostic as diagnostic:
                self._raise_unless_partial([Failure(name, diagnostic)], answered=False)
        queries, remote_queries = {}, {}
        for name, source in self._not_reached(search.via).items():
            own = source.describe() if self._reaches_out or len(self._sources) > 1 else description
            if query := self._narrowed(search.query, name, own):
                if search.in_documents and FULLTEXT in own.points:
                    query = self._in_documents(query, source)
                queries[name] = query
                if own.remote:
                    check_query(query, own, limits)  # earlier searches now stand in it for their result sets
                    remote_queries[name] = query
        if self._reaches_out:
            search = replace(search, via=(*search.via, *self._marks.values()))

        def search_for(name: str) -> Search:
            return search if queries[name] is search.query else replace(search, query=queries[name])

        parts, failures = await from_each(queries, lambda name: self._sources[name].search(search_for(name)))
        self._raise_unless_partial(failures, answered=bool(parts))
        if search.sort and self._reaches_out:
            _raise_if_none_sorted([part for part in parts.values() if part.count])
        return MergedResults(parts, remote_queries, failures, search.ranked or bool(search.sort), description, limits)

    async def scan(self, scan: Scan) -> ScanResult:
        found = await self._scan(replace(scan, references=False) if scan.references else scan)
        if scan.references and self.authorities:
            return await with_references(scan, found, self.authorities, self.local_part())
        return found

    async def _scan(self, scan: Scan) -> ScanResult:
        check_listed(self.describe(), scan.field)
        if max(scan.before, scan.after) > self._config.limits.scan_terms + 1:
            raise Diagnostic("scan-too-many", self._config.limits.scan_terms)
        sources = self._not_reached(scan.via)
        able = [name for name, source in sources.items() if scan.field in (*source.describe().points, FULLTEXT)]
        if self._reaches_out:
            scan = replace(scan, via=(*scan.via, *self._marks.values()))
        parts, failures = await from_each(able, lambda name: self._sources[name].scan(scan))
        self._raise_unless_partial(failures, answered=bool(parts))
        if len(parts) == 1:
            return next(iter(parts.values()))
        before, after = (
            sorted(summed(part[side] for part in parts.values()), key=lambda heading: heading.order) for side in (0, 1)
        )
        found = ScanResult(before[max(len(before) - scan.before, 0) :], after[: scan.after])
        return found if scan.words else await self._with_unlisted(found, parts, scan.field)

    def indexed(self) -> dict[str, LocalSource]:
        """The collections that have an index here."""
        own = {name: one.local if isinstance(one, ReplicaSource) else one for name, one in self._sources.items()}
        return {name: source for name, source in own.items() if isinstance(source, LocalSource)}

    def local_part(self) -> "MergedSource":
        local = {name: source for name, source in self._sources.items() if not source.describe().remote}
        return MergedSource(self._name, local, self._config, self._store, self.authorities)

    async def _with_unlisted(self, found: ScanResult, parts: Mapping[str, ScanResult], field: str) -> ScanResult:
        more: list[Heading] = []
        for name, part in parts.items():
            if not (source := self._sources[name]).describe().remote:
                listed = {heading.term for side in part for heading in side}
                more += await unlisted(source, field, [one for side in found for one in side if one.term not in listed])
        # `summed` keeps the order of its first list, and the other side's headings fall after it.
        return ScanResult(*(summed([side, more])[: len(side)] for side in found))

    def _not_reached(self, via: Sequence[str]) -> Mapping[str, Source]:
        """A search that comes back to a collection has its hits already, and would go round for ever."""
        if not via:
            return self._sources
        reached = set(via)
        return {name: source for name, source in self._sources.items() if self._marks[name] not in reached}

    def _narrowed(self, query: Query, name: str, description: Description) -> Query | None:
        def in_set(operand: InSet) -> Query | None:
            results = operand.results
            if not isinstance(results, MergedResults) or name not in results.parts:
                return None
            return results.queries[name] if description.remote else InSet(results.parts[name])

        return narrowed(query, description, in_set)

    def _in_documents(self, query: Query, source: Source) -> Query:
        if isinstance(source, LocalSource):
            return word_by_word(query)
        own = source.describe()
        if own.remote and not own.route:  # other servers may list the attribute and yet refuse it
            return query
        try:
            check_query(wider := as_a_whole(query), own, self._config.limits)
        except Diagnostic:
            return query
        return wider

    def _raise_unless_partial(self, failures: list[Failure], answered: bool) -> None:
        """A source that cannot be had costs its own hits. A local one that refuses the query refuses it for all."""
        for name, diagnostic in failures:
            if not (self._sources[name].describe().remote or self._is_away(name, diagnostic)):
                raise diagnostic
        if failures and not answered:
            raise NoneAnswered(failures)

    def _is_away(self, name: str, diagnostic: Diagnostic) -> bool:
        in_cluster = is_service(self._config.collections[name].settings.engine)
        return diagnostic.kind == "database-offline" or (in_cluster and diagnostic.kind == "temporary-fault")

    def _union(self, parts: list[Description]) -> Description:
        fields: dict[str, FieldInfo] = {}
        points: dict[str, FieldInfo] = {}
        for part in parts:
            for name, field in part.fields.items():
                fields.setdefault(name, field)
            for name, field in part.points.items():
                known = points.setdefault(name, field)
                if field.use or field.cql:
                    use, cql = dict.fromkeys(known.use + field.use), dict.fromkeys(known.cql + field.cql)
                    points[name] = replace(known, use=tuple(use), cql=tuple(cql))
        counts = [part.records for part in parts]
        records = None if None in counts else sum(count or 0 for count in counts)
        charset = next((part.legacy_charset for part in parts if part.legacy_charset != "latin-1"), "latin-1")
        remote, marc = any(part.remote for part in parts), any(part.marc for part in parts)
        facets = tuple(dict.fromkeys(name for part in parts for name in part.facets))
        union = Description(self._name, self._config.name, (), fields, points, records, charset, remote, marc)
        return replace(union, facets=facets)


def _raise_if_none_sorted(parts: Sequence[ResultSet]) -> None:
    refusals = [part.unsorted for part in parts if isinstance(part, RemoteResults) and part.unsorted]
    if refusals and len(refusals) == len(parts):
        raise refusals[0]


async def unlisted(source: Source, field: str, headings: Sequence[Heading]) -> list[Heading]:
    """Those of another collection's headings that have records here, with their counts here."""
    if not headings:
        return []
    clauses = [Clause(field, literal(heading.term), Match.EXACT) for heading in headings]
    # Few have any, so they are asked for together, and by halves after a hit.
    count = (await source.search(Search(any_of(clauses)))).count
    if not count or len(headings) == 1:
        return [headings[0]._replace(records=count)] if count else []
    half = len(headings) // 2
    return await unlisted(source, field, headings[:half]) + await unlisted(source, field, headings[half:])
