"""A collection of this library, as a `Source`."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

from zakros.config.configuration import Collection, Config
from zakros.indexer.engine import is_service
from zakros.indexer.searching.live_index import LiveIndex
from zakros.indexer.searching.planning import Planner
from zakros.indexer.searching.results import FIRST_PAGE, LocalResults
from zakros.indexer.searching.scanning import scan_headings
from zakros.indexer.searching.snapshot import View
from zakros.indexer.workload import Budget, Workload
from zakros.model.description import Description
from zakros.model.diagnostics import Diagnostic
from zakros.model.results import ScanResult
from zakros.model.source import Scan, Search
from zakros.store.store import Store

T = TypeVar("T")
_CLUSTER_WORKLOAD = Workload(8)  # a cluster that hangs must not take the threads of the other collections


class LocalSource:
    def __init__(
        self, config: Config, collection: Collection, store: Store, index: LiveIndex, workload: Workload
    ) -> None:
        self._collection = collection
        self._languages = config.languages
        self._limits = config.limits
        self._store = store
        self._index = index
        self._workload = workload
        self._description = collection.description

    def describe(self) -> Description:
        state, known = self._index.state(), self._description
        if state and (state.records, state.marc) != (known.records, known.marc):
            self._description = replace(known, records=state.records, marc=state.marc)
        return self._description

    async def search(self, search: Search) -> LocalResults:
        view = await self.view(search.as_of)
        searcher, ranked = view.snapshot.searcher, search.ranked and not search.sort

        async def run(work: Callable[[Budget], T]) -> T:
            return await self._run(view, work)

        def find(budget: Budget) -> LocalResults:
            if not searcher.quick:
                budget.costly()
            node = Planner(view, ranked, self._limits, budget).plan(search.query)
            return LocalResults(
                view, node, ranked, searcher.find(node, FIRST_PAGE, ranked, budget), run, budget.on_loop
            )

        results = await self._run(view, find)
        return await results.sorted(search.sort, search.language) if search.sort else results

    async def scan(self, scan: Scan) -> ScanResult:
        view = await self.view(None)
        return await self._run(view, lambda budget: scan_headings(view, scan, budget))

    async def run(self, work: Callable[[Budget], T], views: Sequence[View]) -> T:
        """Does work that reads several collections' indexes, within the limits of a search."""
        in_cluster = any(is_service(view.snapshot.state.engine) for view in views)
        return await (_CLUSTER_WORKLOAD if in_cluster else self._workload).run(work, self._limits)

    async def view(self, as_of: float | None) -> View:
        return View(await self._index.snapshot(self._collection, as_of), self._collection, self._store, self._languages)

    async def _run(self, view: View, work: Callable[[Budget], T]) -> T:
        self._index.vouch_for(view.snapshot)
        workload = _CLUSTER_WORKLOAD if is_service(view.snapshot.state.engine) else self._workload
        try:
            return await workload.run(work, self._limits)
        except Diagnostic:
            raise
        except MemoryError:
            raise Diagnostic("search-too-costly", "out of memory") from None
        except BaseException as error:
            # Rust's panics derive from BaseException.
            if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
                raise
            self._index.watch.search_failed(view.snapshot.state.build, error)
            raise Diagnostic("temporary-fault", f"the index of {self._collection.name} cannot be read") from error
