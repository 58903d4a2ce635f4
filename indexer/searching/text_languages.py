"""Keeps a clause to the text that is in its languages, or could be. German `Art` must not find English art.

A text is in the language that it or its collection names. Failing that, a title or a file is in one of the record's
languages, and any other field may also be in the library's or in English, as subject headings often are.
Only languages in the script of the term count.
"""

import sys
from collections.abc import Callable, Iterable
from itertools import chain

from zakros.analysis.stemming import has_own_stems, shares_script, stems_in
from zakros.analysis.words import key_of
from zakros.fulltext.sources import language_of, open_text_sources
from zakros.indexer.engine import NOTHING, AllOf, Among, AnyOf, Every, Node, Term, Without
from zakros.indexer.feeds import RecordKeys
from zakros.indexer.layout import STEMS, place_of, point_code, word_list
from zakros.indexer.searching.positions import Matcher, near_matcher
from zakros.indexer.searching.snapshot import View
from zakros.indexer.storage.line_sets import key_in
from zakros.indexer.workload import Budget
from zakros.marc.mapping.mapping import mapping_of
from zakros.model.languages import language_code
from zakros.model.query import ANYTHING, FULLTEXT, UNKNOWN_LANGUAGE, Clause
from zakros.model.record import Record

_LANGUAGE, _TITLE = "language", "title"


class LanguageTest:
    """For one clause. The index decides for most hits, and the records of the rest are read."""

    def __init__(self, view: View, clause: Clause, budget: Budget) -> None:
        self._view, self._clause, self._budget = view, clause, budget
        self._wanted = clause.languages
        self._word = next((word for word in key_of(clause.term).split() if word[0].isalpha()), "a")
        at_home = self._in_script((*view.languages, "en"))
        self._is_at_home = not at_home or not self._wanted.isdisjoint(at_home)

    def passing(self, found: Node, in_title: Callable[[], Node]) -> Node | None:
        """Matches those of the hits `found` that pass. None if all do."""
        view = self._view
        named = self._in_script(view.snapshot.languages)
        sure: Node = Every()
        doubtful: list[Node] = []
        if default := self._in_script([view.collection.settings.language]):
            sure = sure if default <= self._wanted else NOTHING
        else:
            stated = view.snapshot.derived(LanguageTest, self._stated_languages, self._budget)
            own = _in_language(stated & self._wanted)
            if not self._is_at_home:
                unknown = [Without(Every(), _in_language(stated))] if UNKNOWN_LANGUAGE in self._wanted else []
                sure = AnyOf((own, *unknown)) if stated else Every() if unknown else NOTHING
            elif (others := self._in_script(stated) - self._wanted) and self._clause.field in (ANYTHING, _TITLE):
                doubtful.append(Without(AllOf((in_title(), _in_language(others))), own))
        if rivals := named - self._wanted:
            doubtful.append(AllOf((sure, self._perhaps_in(rivals))))
        if named & self._wanted and sure != Every():
            doubtful.append(Without(Every(), sure))
        seqs = []
        if doubtful:
            in_doubt = AllOf((found, AnyOf(tuple(doubtful))))
            seqs = view.snapshot.searcher.find(in_doubt, sys.maxsize, False, self._budget).seqs
        if not seqs:
            return None if sure == Every() else sure
        passed = self._read(seqs)
        failed = tuple(seq for seq in seqs if seq not in passed)
        sure = Without(sure, Among(failed)) if failed else sure
        return AnyOf((sure, Among(tuple(sorted(passed))))) if passed else sure

    def _perhaps_in(self, languages: set[str]) -> Node:
        """A text that names its language is also indexed by its stems in it, unless those are the usual ones."""
        stems = [stems_in(self._word, frozenset([one])) if has_own_stems(one) else [] for one in sorted(languages)]
        if not all(stems):
            return Every()
        return AnyOf(tuple(Term(STEMS, point_code(self._clause.field) + stem) for stem in chain(*stems)))

    def _read(self, seqs: list[int]) -> set[int]:
        self._budget.costly()
        view = self._view
        matcher = near_matcher(self._clause, view.collection.field, view.snapshot.languages)
        records = chain.from_iterable(view.records(seqs, self._budget))
        return {seq for seq, record in records if self._passes(record, matcher)}

    def _passes(self, record: Record, matcher: Matcher) -> bool:
        view, point = self._view, self._clause.field
        keys = RecordKeys(record, view.collection, view.store.files)
        stated = {code for key, _ in keys.of(_LANGUAGE) if (code := language_code(key))}
        if point == FULLTEXT:  # by its files' languages alone, since analysing their text would take seconds
            record, default = mapping_of(view.collection).whole(record), view.collection.settings.language
            languages = (language_of(source, record) or default for source in open_text_sources(record))
            return any(self._could_be(language, stated, True) for language in languages)
        matched = matcher(keys)
        titles = {key for key, _ in keys.of(_TITLE)} if point in (ANYTHING, _TITLE) else set()
        titles -= {key for key, _ in keys.of("subject")} if point == ANYTHING else set()
        return any(self._could_be(named, stated, key in titles) for key, named in keys.of(point) if key in matched)

    def _could_be(self, named: str | None, stated: set[str], is_of_the_work: bool) -> bool:
        if known := self._in_script([named]) or (self._in_script(stated) if is_of_the_work else None):
            return not self._wanted.isdisjoint(known)
        return self._is_at_home or not self._wanted.isdisjoint(stated or {UNKNOWN_LANGUAGE})

    def _in_script(self, languages: Iterable[str | None]) -> set[str]:
        return {one.partition("-")[0] for one in languages if one and shares_script(self._word, one)}

    def _stated_languages(self) -> frozenset[str]:
        lines = chain.from_iterable(self._view.snapshot.lists.lines.with_prefix(word_list(_LANGUAGE), ""))
        return frozenset(code for code in map(key_in, lines) if language_code(code) == code)


def _in_language(codes: Iterable[str]) -> Node:
    field, prefix = place_of(_LANGUAGE)
    return AnyOf(tuple(Term(field, prefix + code) for code in sorted(codes)))
