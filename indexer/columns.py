"""One field of many records, analysed at once.

Catalogues repeat their values, so each is analysed once; and working down a field leaves most loops to C.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain, repeat

from catalog.text import Text, Value
from indexer.analysis import BOUNDARY, BREAK, key_of, located_words
from indexer.feeds import Feed
from indexer.forms import BETWEEN_VALUES
from indexer.line_sets import SHOWN, UNLISTED
from indexer.stemming import has_own_stems, own_stems

_ROW_END = Text("", None, -1)


class Column:
    def __init__(self, feed: Feed, rows: list[Sequence[Value]], language: str | None) -> None:
        self.feed = feed
        self._language = language
        ended: Iterator[Sequence[Value]] = chain.from_iterable(zip(rows, repeat([(_ROW_END,)])))
        self._values = list(chain.from_iterable(ended))
        self._texts = list(chain.from_iterable(self._values))
        distinct = set(self._texts) - {_ROW_END}
        self._keys = dict(zip(distinct, map(feed.keys_of, distinct), strict=True))
        self.languages = {text.lang for text in distinct if text.lang}
        # For each record, " key | key |".
        self.rows = self._by_record(lambda text, keys: keys and f" {keys} {BOUNDARY}")

    @cached_property
    def stem_rows(self) -> list[str] | None:
        """For each record, the stems of its words in the values' own languages; None if there are none."""
        if not any(map(has_own_stems, filter(None, (*self.languages, self._language)))):
            return None
        return self._by_record(lambda text, keys: own_stems(keys, text.lang or self._language))

    @cached_property
    def words(self) -> set[str]:
        return _words_in(self._keys.values())

    @cached_property
    def word_lines(self) -> set[str]:
        """A word alone is shown as it is. One that is only a second spelling is unlisted."""
        odd = {text: keys for text, keys in self._keys.items() if BOUNDARY in keys or not text.text.isascii()}
        if not odd:
            return self.words
        lines = _words_in([keys for text, keys in self._keys.items() if text not in odd])
        displays: dict[str, str] = {}
        for text, keys in odd.items():
            if text.text.isascii():
                lines.update(keys.partition(BETWEEN_VALUES)[0].split(), key_of(text.text[: text.nonfiling]).split())
                continue
            for start, end, word in located_words(text.text):
                written = text.text[start:end]
                if written.lower() == word.tokens[0] or len(word.tokens) > 1:
                    lines.update(word.tokens)
                else:
                    displays[word.tokens[0]] = min(written, displays.get(word.tokens[0], written))
        lines &= self.words
        rest = self.words - lines
        return lines | {word + (SHOWN + _one_line(displays[word]) if word in displays else UNLISTED) for word in rest}

    @cached_property
    def heading_lines(self) -> set[str]:
        """Key, display, languages and non-filing characters. The languages are its own, then its translations'."""
        translated = {}
        if len(self._texts) > len(self._values):
            translated = {text: value for value in self._values if len(value) > 1 for text in value}
        lines = set()
        for text, keys in self._keys.items():
            display, lang, nonfiling = text
            key = keys.partition(BETWEEN_VALUES)[0]
            if translated and text in translated:
                lang = " ".join(one.lang or "" for one in (text, *translated[text]))
            if lang or nonfiling:
                lines.add(f"{key}{SHOWN}{_one_line(display)}{SHOWN}{_one_line(lang or '')}{SHOWN}{nonfiling}")
            elif key == display:
                lines.add(key)
            else:
                lines.add(f"{key}{SHOWN}{display if display.isprintable() else _one_line(display)}")
        return {line for line in lines if line > UNLISTED} if "" in self._keys.values() else lines

    def _by_record(self, piece_of: Callable[[Text, str], str]) -> list[str]:
        pieces = dict(zip(self._keys, map(piece_of, self._keys, self._keys.values()), strict=True))
        pieces[_ROW_END] = "\n"
        return "".join(map(pieces.__getitem__, self._texts)).split("\n")[:-1]


def _words_in(keys: Iterable[str]) -> set[str]:
    words = set(" ".join(keys).split())
    words -= {BOUNDARY, BREAK}
    return words


def _one_line(text: str) -> str:
    return text if text.isprintable() else " ".join(text.split()).encode(errors="replace").decode()
