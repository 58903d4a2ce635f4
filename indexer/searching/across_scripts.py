"""One collection's records that have the typed words in another script.

The list of sounds gives the words that each typed one may be. The engine gives the records that have most of them.
Those few are then read, and compared with the typed words letter by letter.
"""

from collections.abc import Iterator, Sequence
from itertools import chain, product

from zakros.analysis.romanised.likeness import LEAST_SURE_EVIDENCE, Grade, Likeness, likeness_of
from zakros.analysis.romanised.lookup import Counterparts
from zakros.analysis.romanised.pairing import Words, words_in
from zakros.analysis.romanised.spelling import Speller
from zakros.analysis.words import BOUNDARY
from zakros.config.configuration import Collection
from zakros.indexer.engine import AllOf, AnyOf, Node, Phrase, Preferring, Term, Terms, Weighted
from zakros.indexer.feeds import feeds_of
from zakros.indexer.layout import place_of
from zakros.indexer.searching.lookup import Lookup
from zakros.indexer.searching.sounds import MOST_TYPED_WORDS, crosses_scripts, spellers_for, vocabulary_of
from zakros.marc.mapping.mapping import mapping_of
from zakros.model.query import ANYTHING, Query
from zakros.model.record import Record

_CANDIDATES = 48  # records read for each script
_LONGEST_NAME = 6  # words
_FEW = 6  # words
_ANCHORED_TOKENS = 12
_POINTS = 10  # that the engine gives a candidate for each typed letter that it has
_MAIN_FIELDS = {"title": 1.0, "author": 0.99}


def alike_records(lookup: Lookup, point: str, typed: Words, least: Grade, within: Query | None) -> dict[int, Likeness]:
    """The likeliest versions. None are read unless the collection's words could give one of the `least` grade."""
    view, budget = lookup.view, lookup.budget
    if len(typed.tokens) > MOST_TYPED_WORDS or not crosses_scripts(view.collection, point):
        return {}
    tries = [(speller, point) for speller in spellers_for(view, typed, budget)]
    if least is Grade.PARTIAL and point in (ANYTHING, "author") and len(typed.tokens) <= _LONGEST_NAME:
        tries += [(speller, "author") for speller in spellers_for(view, typed, budget, western=True)]
    if tries and not (least is Grade.SURE and typed.text.isascii()):  # most searches are those, and end at once
        budget.costly()
    found = [pair for speller, own in tries for pair in _compared(lookup, speller, own, typed, least, within)]
    return dict(sorted(found, key=lambda pair: (pair[1].grade > Grade.NONE, pair[1].score)))


def _compared(
    lookup: Lookup, speller: Speller, point: str, typed: Words, least: Grade, within: Query | None
) -> Iterator[tuple[int, Likeness]]:
    view, budget = lookup.view, lookup.budget
    needed = 0.3 if least is Grade.PARTIAL else 0.7  # the share of the text that must have counterparts
    groups = vocabulary_of(view, budget).counterparts(speller, typed.tokens, needed)
    if not groups or (least is Grade.SURE and sum(group.evidence for group in groups) < LEAST_SURE_EVIDENCE):
        return
    limit = None if within is None else Weighted(lookup.node(within), 0)
    # Many records have all of a few words, so the best titles and the best names are then sought apart.
    places = [(point,)] if point != ANYTHING else [*zip(_MAIN_FIELDS)] if len(groups) <= _FEW else [(*_MAIN_FIELDS,)]
    scores: dict[int, float] = {}
    for some in places:
        node = _candidates(point, some, groups)
        best = lookup.best(AllOf((node, limit)) if limit else node, _CANDIDATES // len(places))
        scores |= {seq: max(score, scores.get(seq, 0)) for seq, score in zip(best.seqs, best.scores, strict=False)}
    most = _POINTS * sum(group.size for group in groups)
    enough = max(needed * most, max(needed, 0.5) * max(scores.values(), default=0))
    seqs = [seq for seq, score in scores.items() if score >= enough]
    for seq, record in chain.from_iterable(view.records(seqs, budget)) if seqs else ():
        budget.check()
        if likeness := likeness_of(speller, typed, _promising(_values(view.collection, record, point), typed, groups)):
            yield seq, likeness


def _candidates(point: str, places: Sequence[str], groups: Sequence[Counterparts]) -> Node:
    """Scores by how much of the text a record has, then by its having it in one short value of these `places`."""

    def having(place: str, group: Counterparts) -> Terms:
        field, prefix = place_of(place)
        return Terms(field, tuple(prefix + token for token in group.tokens), "")

    groups = [*dict.fromkeys(groups)]
    extras: list[Node] = []
    for place in places:
        field, prefix = place_of(place)
        edge = prefix + BOUNDARY
        extras += [Weighted(having(place, group), 0.2 * _POINTS * group.size) for group in groups]
        whole = AllOf(tuple(having(place, group) for group in groups))
        extras.append(Weighted(AllOf((whole, Term(field, edge))), 1))
        if len(groups) <= _FEW:
            likeliest = (group._replace(tokens=group.tokens[: group.best]) for group in groups)
            extras += [Weighted(having(place, group), 2) for group in likeliest]
            first, last = (having(place, group).tokens[:_ANCHORED_TOKENS] for group in (groups[0], groups[-1]))
            extras.append(Weighted(AnyOf(tuple(Phrase(field, (edge, token)) for token in first)), 0, 2))
            extras.append(Weighted(AnyOf(tuple(Phrase(field, (token, edge)) for token in last)), 0, 2))
            wholes = product(*(having(place, group).tokens[: max(2, 6 - len(groups))] for group in groups))
            extras.append(Weighted(AnyOf(tuple(Phrase(field, (edge, *one, edge)) for one in wholes)), 0, 4))
    return Preferring(
        AnyOf(tuple(Weighted(having(point, group), _POINTS * group.size) for group in groups)), tuple(extras)
    )


def _values(collection: Collection, record: Record, point: str) -> dict[Words, float]:
    """The record's values in this access point, each with a weight. The title and the first author weigh most."""
    weights: dict[Words, float] = {}
    parts = mapping_of(collection).whole(record).indexed_fields()
    for shown, fields in zip((True, False), parts, strict=True):
        for name, values in fields.items():
            if not crosses_scripts(collection, name):
                continue
            points = {own for feed in feeds_of(collection.field(name), shown) for own in feed.points}
            if not points or point not in (ANYTHING, *points):
                continue
            weight = _MAIN_FIELDS.get(name, 0.85 if points.isdisjoint(_MAIN_FIELDS) else 0.93)
            first = [text.text for value in parts[0].get(name, [])[:1] for text in value]
            for text in (text.text for value in values for text in value):
                later = not any(one.startswith(text) for one in first)
                words = words_in(text)
                weights[words] = max(weight - 0.04 * later, weights.get(words, 0))
    return weights


def _promising(values: dict[Words, float], typed: Words, groups: list[Counterparts]) -> Iterator[tuple[Words, float]]:
    """Those with nearly as many of the typed words as any has, or with a word that those lack."""
    sets = [*(set(group.tokens) for group in groups), *({token} for token in typed.tokens)]
    held = {value: {at for at, tokens in enumerate(sets) if not tokens.isdisjoint(value.tokens)} for value in values}
    most = max(map(len, held.values()), default=0)
    covered: set[int] = set()
    for value in sorted(held, key=lambda value: (-len(held[value]), len(value.tokens))):
        if held[value] - covered or len(held[value]) > 0.7 * most:
            covered |= held[value]
            yield value, values[value]
