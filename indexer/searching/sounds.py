"""One collection's list of sounds, and the headings that begin with typed words in another script."""

from collections.abc import Iterator
from itertools import chain, islice

from zakros.analysis.romanised.lookup import Vocabulary
from zakros.analysis.romanised.pairing import Words, begins_with, words_in
from zakros.analysis.romanised.spelling import (
    LATIN,
    SOUND_LIST,
    SOUND_POINTS,
    Speller,
    is_latin,
    spellers,
    western_spellers,
)
from zakros.analysis.words import BREAK
from zakros.config.configuration import Collection
from zakros.indexer.layout import heading_list
from zakros.indexer.searching.snapshot import View
from zakros.indexer.storage.line_sets import SHOWN, key_in
from zakros.indexer.workload import Budget
from zakros.model.query import ANYTHING, literal

MOST_TYPED_WORDS = 60
_FIRST_WORDS = 200  # under which headings are looked for
_HEADINGS_READ = 10_000


def crosses_scripts(collection: Collection, point: str) -> bool:
    return point == ANYTHING or not SOUND_POINTS.isdisjoint((point, *collection.field(point).within))


def spellers_for(view: View, typed: Words, budget: Budget, western: bool = False) -> list[Speller]:
    """Those that lead from the typed words to a script that the collection has."""
    lines = view.snapshot.lists.lines

    def listed_codes() -> set[str]:
        codes = (LATIN, *(speller.code for speller in (*spellers(), *western_spellers())))
        return {code for code in codes if any(lines.with_prefix(SOUND_LIST, f"{code} "))}

    held = view.snapshot.derived("scripts", listed_codes, budget)
    has_latin = any(map(is_latin, typed.tokens))
    return [
        speller
        for speller in (western_spellers() if western else spellers())
        if (has_latin and speller.code in held) or (LATIN in held and any(map(speller.reads, typed.tokens)))
    ]


def vocabulary_of(view: View, budget: Budget) -> Vocabulary:
    lines = view.snapshot.lists.lines
    return view.snapshot.derived(SOUND_LIST, lambda: Vocabulary(lines.prefix_finder(SOUND_LIST)), budget)


def alike_headings(view: View, point: str, start: str, wanted: int, budget: Budget) -> list[str]:
    """The lines of some headings that begin with this text in another script."""
    return sorted({*islice(_beginning_alike(view, point, words_in(literal(start)), budget), 2 * wanted)})


def _beginning_alike(view: View, point: str, typed: Words, budget: Budget) -> Iterator[str]:
    if (
        not 0 < len(typed.tokens) <= MOST_TYPED_WORDS
        or point == ANYTHING
        or not crosses_scripts(view.collection, point)
    ):
        return
    lines, name = view.snapshot.lists.lines, heading_list(point)
    for speller in spellers_for(view, typed, budget):
        firsts = vocabulary_of(view, budget).first_words(speller, typed.tokens)[:_FIRST_WORDS]
        articles = [f"{one} " for one in speller.rules.articles.split()[:1] if not is_latin(typed.tokens[0])]
        prefixes = (f"{article}{word}{end}" for word in firsts for article in ("", *articles) for end in (SHOWN, " "))
        found = chain.from_iterable(block for prefix in prefixes for block in lines.with_prefix(name, prefix))
        for line in islice(found, _HEADINGS_READ):
            if begins_with(speller, [token for token in key_in(line).split() if token != BREAK], typed.tokens):
                budget.check()
                yield line
