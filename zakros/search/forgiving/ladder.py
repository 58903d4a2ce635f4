"""Goes down the steps `all`, `spelling`, `script` and `most`, and stops at the first good answer.

The steps read the local indexes. Other servers get the query as typed, or with its spelling mended.
"""

from collections.abc import Awaitable, Callable, Mapping
from dataclasses import replace

from zakros.config.settings.limits import Limits
from zakros.indexer.searching.local_source import LocalSource
from zakros.indexer.searching.lookup import Lookup
from zakros.indexer.searching.results import LocalResults
from zakros.indexer.workload import Budget
from zakros.model.description import Description
from zakros.model.query import Clause, Or, Query, walk
from zakros.model.results import ResultSet
from zakros.model.source import Search, Source
from zakros.search.forgiving.attempt import Answer, Attempt, Picks, Reading, TypedQuery, together
from zakros.search.merged_results import MergedResults
from zakros.search.narrowing import narrowed
from zakros.search.remote.replica_source import ReplicaSource

_STEPS: tuple[Callable[[Attempt], Answer | None], ...] = ()


def climb(attempt: Attempt, as_typed: bool) -> Answer:
    """The answer of the first step that is sure of it, or else of the first that has one."""
    typed = Answer(Reading(), sure=attempt.hits > 0)
    if as_typed:
        return typed
    answers = [typed] if attempt.hits else []
    for step in _STEPS:
        if not any(answer.sure for answer in answers) and (found := step(attempt)):
            answers.append(found)
    return max(answers, key=lambda answer: answer.sure, default=typed)


class ForgivenResults(MergedResults):
    reading: Reading


def reading_of(results: ResultSet) -> Reading:
    return results.reading if isinstance(results, ForgivenResults) else Reading()


def asks_to_forgive(query: Query) -> bool:
    if isinstance(query, Clause):
        return query.fuzzy
    return any(isinstance(node, Clause) and node.fuzzy for node, _ in walk(query))


async def forgiving_search(
    search: Search,
    find: Callable[[Search], Awaitable[MergedResults]],
    sources: Mapping[str, Source],
    description: Description,
    limits: Limits,
) -> MergedResults:
    """`find` searches all the sources for just what a query says."""
    search, typed = replace(search, ranked=True), TypedQuery(search.query)
    results = await find(search)
    failed = {failure.collection for failure in results.failures if failure.collection not in results.parts}
    local = {name: own for name, source in sources.items() if name not in failed and (own := _local(source))}
    if not local:
        return results
    parts = {name: await _part(results, name, source, search) for name, source in local.items()}
    views, runner = [part.view for part in parts.values()], next(iter(local.values()))

    def choose(budget: Budget) -> tuple[Answer, Picks]:
        lookups = {name: Lookup(part.view, limits, budget) for name, part in parts.items()}
        attempt = Attempt(typed, lookups, results.count)
        if typed.filters:
            attempt = replace(attempt, hits=max(results.count, attempt.count(typed.unfiltered)))
        answer = climb(attempt, search.as_typed)
        return answer, {
            name: _filtered(scores, typed.filters, lookups[name], local[name]) for name, scores in answer.picks.items()
        }

    answer, picks = await runner.run(choose, views)
    if answer.query:
        results = await find(replace(search, query=together([answer.query, *typed.filters])))
        parts = {name: await _part(results, name, local[name], search) for name in picks}
    found = dict(results.parts)
    if picks:
        found |= await runner.run(
            lambda budget: {name: parts[name].with_scores(scores, budget) for name, scores in picks.items()}, views
        )
    inherited = [failure for part in found.values() for failure in part.failures]
    own_failures = [failure for failure in results.failures if failure not in inherited]
    in_order = {name: found[name] for name in sources if name in found}
    forgiven = ForgivenResults(in_order, results.queries, own_failures, True, description, limits)
    forgiven.reading = answer.reading
    return forgiven


def _local(source: Source) -> LocalSource | None:
    return source.local if isinstance(source, ReplicaSource) else source if isinstance(source, LocalSource) else None


async def _part(results: MergedResults, name: str, source: LocalSource, search: Search) -> LocalResults:
    """A collection's hits, also where it has none."""
    part = results.parts.get(name)
    return part if isinstance(part, LocalResults) else await source.search(replace(search, query=Or(())))


def _filtered(scores: Mapping[int, float], filters: list[Query], lookup: Lookup, source: Source) -> dict[int, float]:
    if not (filters and scores):
        return dict(scores)
    query = narrowed(together(filters), source.describe(), lambda _: None)
    return {seq: scores[seq] for seq in lookup.those_matching(tuple(scores), lookup.node(query))} if query else {}
