"""Finds a query's words in a text as it is written."""

import re

from zakros.analysis.equivalents import equivalent_keys
from zakros.analysis.masks import is_masked, mask_matches
from zakros.analysis.stemming import accented_words, stems_of
from zakros.analysis.terms import GAP, analyse_term, runs_in
from zakros.analysis.words import BOUNDARY, BREAK, MASKS, closed, is_unspaced, keys_of, located_words
from zakros.model.fields import default_field
from zakros.model.query import ANYTHING, AndNot, Clause, Query, children

_JOINER = re.compile(r"['\"+#]")
_INSIDE_A_WORD = frozenset("'’\"״׳-‐‑.,")


class Highlighter:
    def __init__(self, query: Query) -> None:
        self._words: set[str] = set()
        self._masks: set[str] = set()
        self._stemmed: set[str] = set()
        self._unspaced: set[tuple[str, ...]] = set()
        self._known: dict[tuple[str, str | None], bool] = {}
        waiting = [query]
        while waiting:
            node = waiting.pop()
            waiting += (node.keep,) if isinstance(node, AndNot) else children(node)
            if isinstance(node, Clause):
                self._add(node)
        initials = {token[0] for token in (*self._words, *self._masks)}
        first = "a-z0-9" if not initials.isdisjoint(MASKS) else re.escape("".join(sorted(initials))) or "\0"
        self._likely_words = re.compile(f"[{first}](?<![a-z0-9].)[a-z0-9]*")

    def spans(self, text: str, lang: str | None = None) -> list[tuple[int, int]]:
        """In order, and not overlapping."""
        if text.isascii() and text.isprintable():  # most values: only words with a sought first letter need a look
            likely = list(self._likely_words.finditer(text.lower()))
            if not (likely and (_JOINER.search(text) or self._is_sought_as_one(text))):
                return [word.span() for word in likely if self._is_sought(word[0], lang)]
        words = list(located_words(text))
        tokens = tuple(word.tokens[0] for _, _, word in words)
        marked = {at for at, (start, end, _) in enumerate(words) if self._is_sought(text[start:end], lang)}
        first = 0  # of the words that are written as one, such as O'Brien, e-mail or U.S.A.
        for at in range(1, len(words)):
            if text[words[at - 1][1] : words[at][0]] not in _INSIDE_A_WORD:
                first = at
            elif "".join(tokens[first : at + 1]) in self._words:
                marked.update(range(first, at + 1))
        for run in self._unspaced:
            for at in range(len(tokens)):
                if tokens[at : at + len(run)] == run:
                    marked.update(range(at, at + len(run)))
        spans: list[tuple[int, int]] = []
        for start, end, _ in (words[at] for at in sorted(marked)):
            if spans and start <= spans[-1][1]:
                start = spans.pop()[0]
            spans.append((start, end))
        return spans

    def _add(self, clause: Clause) -> None:
        if clause.stem:
            self._stemmed.update(*accented_words(clause.term).values())
        for run in runs_in(analyse_term(clause, default_field(ANYTHING))):
            characters: list[str] = []
            for token in (*run, BOUNDARY):
                if is_unspaced(token):
                    characters.append(token)
                    continue
                if characters:
                    self._unspaced.add(tuple(characters))
                    characters = []
                if token.strip(MASKS) not in ("", BOUNDARY, BREAK, GAP):
                    (self._masks if is_masked(token) else self._words).add(token)
                    if clause.stem and not is_masked(token):
                        self._stemmed.add(token)
                        if clause.fuzzy:
                            self._words.update(key for key in equivalent_keys(token) if " " not in key)

    def _is_sought_as_one(self, text: str) -> bool:
        as_one = closed(text)
        return as_one != text and any(word in as_one.lower() and word not in text.lower() for word in self._words)

    def _is_sought(self, written: str, lang: str | None) -> bool:
        if (written, lang) not in self._known:
            spellings = [written.lower()] if written.isascii() else keys_of(written)
            self._known[written, lang] = any(self._matches(token, lang) for token in spellings) or any(
                stems_of(word, lang) & stems_of(written, lang) for word in (() if written.isascii() else self._stemmed)
            )
        return self._known[written, lang]

    def _matches(self, token: str, lang: str | None) -> bool:
        if token in self._words or any(mask_matches(mask, token) for mask in self._masks):
            return True
        # Endings change, and in Arabic beginnings too; a Latin word with another first letter has another stem.
        likely = (word for word in self._stemmed if word[0] == token[0] or not token.isascii())
        return any(stems_of(token, lang) & stems_of(word, lang) for word in likely)
