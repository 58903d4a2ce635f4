"""The step `script`: the same words in another script."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace

from zakros.analysis.romanised.likeness import Grade, Likeness
from zakros.analysis.romanised.pairing import words_in
from zakros.indexer.searching.across_scripts import alike_records
from zakros.model.query import ANYTHING, Clause, Or, Query, all_of, any_of, literal
from zakros.search.forgiving.attempt import Answer, Attempt, Reading, together

_MOST_FORMS = 8
_FORMS_SHOWN = 3
_FORM_BOOST = 1e-6  # hits that were not read follow those that were
_LEAD = 10_000  # above any score of a hit as typed
_CLOSE = 0.12  # a partial match is kept if it scores within this of the best

_Found = dict[tuple[str, int], Likeness]  # by collection and version


def in_other_script(attempt: Attempt, partly: bool = False) -> Answer | None:
    """The hits as typed, and after them those in another script. Beside hits as typed, only sure ones count.

    With `partly`, a record need not have all the words.
    """
    typed = attempt.typed
    fields: dict[str, list[int]] = defaultdict(list)
    for at, clause in enumerate(typed.clauses):
        fields[clause.field].append(at)
    # English words often look like short romanised ones. Words in other scripts seldom do, and other fields confirm.
    wary = attempt.hits > 0 and len(fields) == 1 and all(clause.term.isascii() for clause in typed.clauses)
    least = Grade.SURE if wary else Grade.PARTIAL if partly else Grade.LIKELY
    as_typed = {field: all_of([typed.loose[at] for at in own]) for field, own in fields.items()}
    texts = {field: " ".join(typed.clauses[at].term for at in own) for field, own in fields.items()}
    found = {field: _found(attempt, field, text, least) for field, text in texts.items()}
    if attempt.hits and len(fields) == 1:
        found = {field: {key: one for key, one in own.items() if _is_sure(one, wary)} for field, own in found.items()}
    if not any(found.values()):
        return None
    forms = {field: _forms(field, own) for field, own in found.items()}
    either = {field: any_of([as_typed[field], *forms[field]]) for field in fields}
    leads = _leads(attempt, found)
    picks: dict[str, dict[int, float]] = defaultdict(dict)
    for field, own in found.items():
        others = together([*(query for other, query in either.items() if other != field), *typed.constraints])
        for name, scores in _not_as_typed(attempt, own, others, leads).items():
            picks[name] |= scores
    if not picks:
        return None
    kept = [
        (field, one) for field, own in found.items() for (name, seq), one in own.items() if seq in picks.get(name, ())
    ]
    matched = {words_in(form).tokens: Clause(field, form) for field, one in kept for form in one.forms}
    reading = Reading(
        "all" if attempt.hits and not leads else "script",
        Or((typed.unfiltered, *matched.values())),
        other_script=True,
        forms=tuple(_written(one for _, one in kept)[:_FORMS_SHOWN]),
    )
    sure = any(_is_sure(one, wary) for _, one in kept)
    return Answer(reading, sure, together([*either.values(), *typed.constraints]), picks)


def _leads(attempt: Attempt, found: Mapping[str, _Found]) -> bool:
    """Whether a title or name is just the typed words, while the hits as typed only mention them, as in a note."""
    if not attempt.hits or [*found] != [ANYTHING] or not any(one.is_whole_value for one in found[ANYTHING].values()):
        return False
    clauses = attempt.typed.clauses
    in_headings = (all_of([replace(one, field=point) for one in clauses]) for point in ("title", "author", "subject"))
    return not attempt.count(Or(tuple(in_headings)))


def _is_sure(found: Likeness, wary: bool) -> bool:
    return found.grade is Grade.SURE or (found.is_whole_value and not wary)


def _found(attempt: Attempt, field: str, text: str, least: Grade) -> _Found:
    """The best first."""
    words = words_in(literal(text))
    found: _Found = {}
    for name, lookup in attempt.lookups.items() if words.tokens else ():
        within = together(attempt.typed.constraints) if attempt.typed.constraints else None
        found |= {(name, seq): one for seq, one in alike_records(lookup, field, words, least, within).items()}
    ranked = sorted(found.items(), key=lambda pair: -pair[1].score)
    best = next((one.score for _, one in ranked if one.grade >= least), None)
    if best is None:
        return {}
    whole = max(least, Grade.LIKELY)
    # A record that lacks a word may still be the likeliest, as when its cataloguer made a slip.
    floor = best - _CLOSE if least is Grade.PARTIAL else best
    return {key: one for key, one in ranked if one.grade >= whole or (one.grade and one.score >= floor)}


def _forms(field: str, found: _Found) -> list[Query]:
    """Searches for the words as the best records write them. These find the records that were not read."""
    whole = (one for one in found.values() if one.share == 1 and one.grade >= Grade.LIKELY)
    return [Clause(field, text, boost=_FORM_BOOST) for text in _written(whole)[:_MOST_FORMS]]


def _written(found: Iterable[Likeness]) -> list[str]:
    """The words that matched, as the records write them. Of those that are indexed alike, the first is kept."""
    texts: dict[frozenset[str], str] = {}
    for text in (" ".join(one.forms) for one in found):
        texts.setdefault(frozenset(words_in(text).tokens), text)
    return [*texts.values()]


def _not_as_typed(attempt: Attempt, found: _Found, others: Query, leads: bool) -> Mapping[str, dict[int, float]]:
    """Scores for the records that meet the rest of the query, and are not hits as typed."""
    picks = {}
    for name, lookup in attempt.lookups.items():
        if seqs := tuple(seq for own, seq in found if own == name):
            kept = set(lookup.those_matching(seqs, lookup.node(others)))
            if attempt.hits:
                kept -= set(lookup.those_matching(seqs, lookup.node(attempt.typed.unfiltered)))
            if kept:
                picks[name] = {seq: _score(found[name, seq], leads) for seq in seqs if seq in kept}
    return picks


def _score(found: Likeness, leads: bool) -> float:
    """Below that of any hit as typed, unless it leads."""
    return 0.01 + max(found.score, 0) / 100 + _LEAD * (leads and found.is_whole_value)
