"""Goes down the steps `all`, `spelling`, `script` and `most`, and stops at the first good answer.

The steps read the local indexes. Other servers get the query as typed, or with its spelling mended. Only when nothing
is found are other Zakros nodes asked to forgive, or each would pad the good hits of the others.
"""

from collections.abc import Awaitable, Callable, Mapping
from dataclasses import replace

from zakros.config.settings.limits import Limits
from zakros.indexer.searching.local_source import LocalSource
from zakros.indexer.searching.lookup import Lookup
from zakros.indexer.searching.ranking import one_word_shorter
from zakros.indexer.searching.results import LocalResults
from zakros.indexer.workload import Budget
from zakros.model.description import Description
from zakros.model.query import Clause, Match, Or, Query, walk
from zakros.model.record import Record
from zakros.model.results import ResultSet
from zakros.model.source import Search, Source
from zakros.search.forgiving.attempt import Answer, Attempt, Reading, TypedQuery, together
from zakros.search.forgiving.most import is_question, most_words
from zakros.search.forgiving.order import by_fit
from zakros.search.forgiving.other_scripts import in_other_script
from zakros.search.forgiving.peers import reading_there
from zakros.search.forgiving.spelling import respelled
from zakros.search.merged_results import MergedResults
from zakros.search.narrowing import narrowed
from zakros.search.remote.replica_source import ReplicaSource

_Find = Callable[[Search], Awaitable[MergedResults]]

_WORDS_ON_LOOP = 24
_AS_TYPED = Answer(Reading(), sure=True)
_ORDERED_BY_FIT = 20  # hits of each collection
_SHORT_TITLE = 3  # words


def climb(attempt: Attempt) -> Answer:
    """The answer of the first step that is sure of it, or else of the first that has one."""
    good, script = _is_plainly_good(attempt), in_other_script(attempt)
    if script and script.sure:
        return script  # it has the hits as typed too, and first
    if good:
        return _AS_TYPED
    spelling = respelled(attempt)
    if spelling and spelling.sure:
        return spelling
    if script:
        return script
    most = most_words(attempt) if not attempt.hits or _may_be_chance(attempt) else None
    if most and most.sure:
        return most
    if spelling or attempt.hits:
        return spelling or _AS_TYPED
    if most and attempt.typed.title.isascii():
        return most
    return in_other_script(attempt, partly=True) or most or _AS_TYPED


def _is_plainly_good(attempt: Attempt) -> bool:
    """Most searches end here, so it asks the index little."""
    words = attempt.typed.title.count(" ") + 1
    if attempt.hits > attempt.few:
        return words < _SHORT_TITLE or not _has_other_title(attempt) or attempt.named
    return words > _SHORT_TITLE and attempt.titled


def _has_other_title(attempt: Attempt) -> bool:
    """Whether the words, or all but one of many, are a title, and not that of a hit."""
    tokens = attempt.typed.title.split()
    return not attempt.titled and attempt.has_title(tokens, *one_word_shorter(tokens))


def _may_be_chance(attempt: Attempt) -> bool:
    """Whether the hits as typed may merely have the words here and there, while another record is what was meant."""
    if attempt.named:
        return False
    if _has_other_title(attempt):
        return True
    as_phrases = (replace(clause, match=Match.PHRASE, stem=False) for clause in attempt.typed.clauses)
    return is_question(attempt) and not attempt.count(together([*as_phrases]))


def _offer_only(attempt: Attempt) -> Answer:
    """For a search that must stay as typed."""
    spelling = None if _is_plainly_good(attempt) else respelled(attempt)
    if not spelling:
        return _AS_TYPED
    return Answer(Reading(suggested=spelling.reading.changed or spelling.reading.suggested), True, spelling.query)


class ForgivenResults(MergedResults):
    reading: Reading


def reading_of(results: ResultSet) -> Reading:
    return results.reading if isinstance(results, ForgivenResults) else Reading()


def asks_to_forgive(query: Query) -> bool:
    if isinstance(query, Clause):
        return query.fuzzy
    return any(isinstance(node, Clause) and node.fuzzy for node, _ in walk(query))


async def forgiving_search(
    search: Search, find: _Find, sources: Mapping[str, Source], description: Description, limits: Limits
) -> MergedResults:
    """`find` searches all the sources for just what a query says."""
    search, typed = replace(search, ranked=True), TypedQuery(search.query)
    results = await find(search)
    failed = {failure.collection for failure in results.failures if failure.collection not in results.parts}
    local = {name: own for name, source in sources.items() if name not in failed and (own := _local(source))}
    parts, reading = dict(results.parts), Reading()
    if local:
        results, own_parts, reading = await _forgiven_here(search, typed, results, find, local, limits)
        parts = {**results.parts, **own_parts}
    peers = (
        one.remote and one.route
        for name, source in sources.items()
        if name not in failed
        for one in [source.describe()]
    )
    if not (search.as_typed or any(part.count for part in parts.values())) and any(peers):
        results = await find(replace(search, peers_forgive=True))
        parts = dict(results.parts)
        for _, first in await results.fetch(0, 1):
            reading = reading_there(typed, first) if isinstance(first, Record) else Reading("most")
    inherited = [failure for part in parts.values() for failure in part.failures]
    own_failures = [failure for failure in results.failures if failure not in inherited]
    parts = {name: parts[name] for name in sources if name in parts}
    forgiven = ForgivenResults(parts, results.queries, own_failures, True, description, limits)
    forgiven.reading = reading
    return forgiven


async def _forgiven_here(
    search: Search,
    typed: TypedQuery,
    results: MergedResults,
    find: _Find,
    local: Mapping[str, LocalSource],
    limits: Limits,
) -> tuple[MergedResults, dict[str, LocalResults], Reading]:
    """The results of the reading that is chosen, and the local collections' hits in their final order."""
    parts = {name: await _part(results, name, source, search) for name, source in local.items()}
    views, runner = [part.view for part in parts.values()], next(iter(local.values()))

    def choose(budget: Budget) -> Answer:
        if sum(clause.term.count(" ") for clause in typed.clauses) > _WORDS_ON_LOOP:
            budget.costly()
        lookups = {name: Lookup(part.view, limits, budget) for name, part in parts.items()}
        attempt = Attempt(typed, lookups, results.count)
        if typed.filters:
            attempt = replace(attempt, hits=max(results.count, attempt.count(typed.unfiltered)))
        answer = _offer_only(attempt) if search.as_typed else climb(attempt)
        if answer.reading.suggested:
            offered = not typed.filters or (answer.query and attempt.count(together([answer.query, *typed.filters])))
            return Answer(answer.reading, True) if offered else _AS_TYPED
        picks = {name: _filtered(own, typed.filters, lookups[name], local[name]) for name, own in answer.picks.items()}
        return replace(answer, picks=picks)

    answer = await runner.run(choose, views)
    if answer.query:
        results = await find(replace(search, query=together([answer.query, *typed.filters])))
        parts = {name: await _part(results, name, local[name], search) for name in parts}
    title = TypedQuery(answer.reading.query).title if answer.reading.query and not answer.picks else typed.title

    def in_order(budget: Budget) -> dict[str, LocalResults]:
        ordered = {}
        for name, part in parts.items():
            first = part.first_scores(_ORDERED_BY_FIT) if title and results.count > 1 else {}
            scores = {**(first and by_fit(part.view, title, first)), **answer.picks.get(name, {})}
            ordered[name] = part.with_scores(scores, budget) if scores else part
        return ordered

    return results, await runner.run(in_order, views), answer.reading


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
