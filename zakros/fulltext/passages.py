"""Where in a record's files a query's words stand."""

import re
from collections.abc import Iterator
from functools import cache
from os.path import commonprefix
from typing import NamedTuple

from zakros.analysis.highlight import Highlighter
from zakros.analysis.masks import fixed_start, is_masked, mask_matches
from zakros.analysis.stemming import stems_of
from zakros.analysis.terms import GAP, Run, analyse_term, runs_in
from zakros.analysis.words import BOUNDARY, key_of
from zakros.fulltext.sources import TextSource, language_of, open_text_sources
from zakros.fulltext.texts import Part, Texts
from zakros.model.fields import default_field
from zakros.model.query import ANYTHING, FULLTEXT, AndNot, Clause, Query, any_of, children
from zakros.model.record import Record
from zakros.model.text import Text
from zakros.store.files import FileStore

_WINDOW = 150  # characters, within which matches are shown together
_PAGES_TRIED = 3
_ADDED_LABEL = 1e-6  # the thesaurus gives its labels a boost below this


class Passage(NamedTuple):
    source: TextSource
    page: int  # in its file; 0 where there are none
    text: Text  # of the whole page
    spans: list[tuple[int, int]]  # the matches, from the best place on


class PassageFinder:
    def __init__(self, query: Query, files: FileStore) -> None:
        clauses = list(sought_clauses(query))
        self._texts = Texts(files)
        # What the thesaurus added is looked for only where nothing typed is.
        typed = [clause for clause in clauses if clause.boost > _ADDED_LABEL]
        tiers = typed, [clause for clause in clauses if clause.boost <= _ADDED_LABEL]
        self._tiers = [(_needles(tier), Highlighter(any_of(tier))) for tier in tiers if tier]

    def best(self, record: Record) -> Passage | None:
        """On the first of the pages that have the most of the query. It blocks."""
        sources = list(open_text_sources(record))
        texts = ((source, self._texts.get(source.file.digest)) for source in sources)
        parts = [(source, part) for source, text in texts if text for part in text.parts] if self._tiers else []
        languages = {source.file.digest: language_of(source, record) for source in sources}
        for needles, highlighter in self._tiers:
            scores = [_score(needles, part, languages[source.file.digest]) for source, part in parts]
            for at in sorted(range(len(parts)), key=lambda at: -scores[at])[:_PAGES_TRIED]:
                source, part = parts[at]
                text = Text(" ".join(part.text.split()), languages[source.file.digest])
                if scores[at] and (spans := highlighter.spans(text.text, text.lang)):
                    return Passage(source, part.page, text, spans[_densest(text.text, spans) :])
        return None


def sought_clauses(query: Query) -> Iterator[Clause]:
    if isinstance(query, Clause) and query.field in (ANYTHING, FULLTEXT):
        yield query
    for child in (query.keep,) if isinstance(query, AndNot) else children(query):
        yield from sought_clauses(child)


class _Needle:
    """A word or a phrase, looked for in a part's keys."""

    def __init__(self, run: Run, stem: bool) -> None:
        self._run = run
        self._stem = stem and len(run) == 1
        self._exact = f" {' '.join(run)} "
        starts = [fixed_start(token) if is_masked(token) else token for token in run]
        if self._stem and not is_masked(run[0]):
            shared = commonprefix([run[0], *(one.partition("~")[2] for one in stems_of(run[0], None))])  # noqa: RUF071
            starts = ["" if "\u0600" <= run[0][0] <= "\u06ff" else shared[:4]]  # Arabic words also change at the start
        self._is_exact = not (self._stem or any(map(is_masked, run)))
        words = " ".join(f"{re.escape(start)}[^ ]*" for start in starts)
        self._likely = re.compile(f" ({words})" if len(run) == 1 else f" (?=({words}))")  # phrases may overlap
        self._fits = cache(self._fitting)

    def weight(self, keys: str, language: str | None) -> float:
        if self._exact in keys:
            return 1
        return 0.9 * (not self._is_exact and any(self._fits(one, language) for one in self._likely.findall(keys)))

    def _fitting(self, found: str, language: str | None) -> bool:
        return bool(found) and all(
            word == token
            or (is_masked(token) and mask_matches(token, word))
            or (self._stem and bool(stems_of(word, language) & stems_of(token, language)))
            for token, word in zip(self._run, found.split(" "), strict=True)
        )


def _needles(clauses: list[Clause]) -> list[_Needle]:
    runs = {
        (tuple(token for token in run if token not in (BOUNDARY, GAP)), clause.stem)
        for clause in clauses
        for run in runs_in(analyse_term(clause, default_field(FULLTEXT)))
    }
    return [_Needle(run, stem) for run, stem in runs if run]


def _score(needles: list[_Needle], part: Part, language: str | None) -> float:
    keys = f" {part.keys} "
    return sum(needle.weight(keys, language) for needle in needles)


def _densest(text: str, spans: list[tuple[int, int]]) -> int:
    """The match that has the most different ones soon after it, and the closest together."""
    words = [key_of(text[start:end]) for start, end in spans]

    def worth(first: int) -> tuple[int, int]:
        ends: dict[str, int] = {}
        for at in range(first, len(spans)):
            if ends and spans[at][1] > spans[first][0] + _WINDOW:
                break
            ends.setdefault(words[at], spans[at][0])
        return len(ends), spans[first][0] - max(ends.values())

    return max(range(len(spans)), key=worth)
