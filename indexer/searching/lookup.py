"""Small questions to one collection's index, for work that asks many of them in a row."""

from zakros.config.settings.limits import Limits
from zakros.indexer.engine import NOTHING, AllOf, Among, Matches, Node
from zakros.indexer.searching.planning import Planner
from zakros.indexer.searching.snapshot import View
from zakros.indexer.workload import Budget
from zakros.model.query import Query


class Lookup:
    def __init__(self, view: View, limits: Limits, budget: Budget) -> None:
        self.view = view
        self.budget = budget
        self._limits = limits
        self._searcher = view.snapshot.searcher
        if not self._searcher.quick:
            budget.costly()

    def node(self, query: Query) -> Node:
        return Planner(self.view, False, self._limits, self.budget).plan(query)

    def count(self, node: Node) -> int:
        self.budget.check()
        return 0 if node is NOTHING else self._searcher.count([node], self.budget)[0]

    def best(self, node: Node, limit: int) -> Matches:
        found = self._searcher.find(node, limit, True, self.budget)
        return Matches(found.total, found.seqs[:limit], found.scores[:limit])

    def those_matching(self, seqs: tuple[int, ...], node: Node) -> list[int]:
        return self._searcher.find(AllOf((Among(seqs), node)), len(seqs), False, self.budget).seqs
