"""Small questions to one collection's index, for work that asks many of them in a row."""

from collections.abc import Callable

from zakros.config.settings.limits import Limits
from zakros.indexer.engine import NOTHING, AllOf, Among, Matches, Node
from zakros.indexer.searching.planning import Planner
from zakros.indexer.searching.snapshot import View
from zakros.indexer.searching.vocabulary import Speller, Vocabulary
from zakros.indexer.workload import Budget
from zakros.model.query import Clause, Query

_COUNTS_REMEMBERED = 20_000


class Lookup:
    def __init__(self, view: View, limits: Limits, budget: Budget) -> None:
        self.view = view
        self.budget = budget
        self._limits = limits
        self._searcher = view.snapshot.searcher
        if not self._searcher.quick:
            budget.costly()
        self._vocabulary = Vocabulary.of(view, budget)
        self.size = view.snapshot.state.records

    def node(self, query: Query) -> Node:
        return Planner(self.view, False, self._limits, self.budget).plan(query)

    def count(self, node: Node) -> int:
        self.budget.check()
        return 0 if node is NOTHING else self._searcher.count([node], self.budget)[0]

    def records(self, word: Clause) -> int:
        """How many have a word."""
        return self._remembered(word, lambda: self.count(self.node(word)))

    def remembered_count(self, term: Node) -> int:
        return self._remembered(term, lambda: self.count(term))

    def written(self, token: str) -> str | None:
        """A word as the records write it. None if they lack it."""
        return self._vocabulary.written(token)

    def has_word(self, token: str) -> bool:
        if len(token) > 1 and token.isalpha():
            return Speller.of(self.view, self.budget).has(token)
        return bool(self.written(token))

    def has_stem(self, token: str) -> bool:
        """Whether the records have the word in some form."""
        return self.has_word(token) or len(self._vocabulary.forms(token, frozenset(), False, False).keys) > 1

    def near(self, token: str, slips: int) -> list[str]:
        """The words within so many slips, but for the forms of this one, which a search finds anyway."""
        if slips > 1:
            self.budget.costly()
        forms = self._vocabulary.forms(token, frozenset(), True, False).keys
        return [word for word in Speller.of(self.view, self.budget).near(token, slips) if word not in forms]

    def best(self, node: Node, limit: int) -> Matches:
        found = self._searcher.find(node, limit, True, self.budget)
        return Matches(found.total, found.seqs[:limit], found.scores[:limit])

    def those_matching(self, seqs: tuple[int, ...], node: Node) -> list[int]:
        return self._searcher.find(AllOf((Among(seqs), node)), len(seqs), False, self.budget).seqs

    def _remembered(self, key: object, count: Callable[[], int]) -> int:
        counts = self._vocabulary.counts
        if (known := counts.get(key)) is None:
            if len(counts) > _COUNTS_REMEMBERED:
                counts.clear()
            counts[key] = known = count()
        return known
