"""One field of a batch of records. Catalogues repeat their values, so each is analysed once."""

from collections.abc import Iterator
from functools import cached_property
from itertools import chain

from catalog.text import Text, Value
from indexer.analysis import BOUNDARY, BREAK, key_of, located_words, simple_words
from indexer.feeds import Feed
from indexer.forms import BETWEEN_VALUES, text_keys
from indexer.line_sets import SHOWN, UNLISTED
from indexer.stemming import has_own_stems, own_stems


class Column(dict[Value, str]):
    """Maps a value to its keys, as " key | key |", and gathers the words and headings of all that it has mapped."""

    def __init__(self, feed: Feed, records: int, language: str, has_headings: bool) -> None:
        self.feed = feed
        self.rows = [""] * records  # for each record, the keys of all its values
        self.stem_rows: list[str] = []  # likewise their stems, if any value's language has its own
        self.languages: set[str] = set()
        # Key, display, languages and non-filing characters. The languages are its own, then its translations'.
        self.heading_lines: list[str] = []
        self._has_headings = has_headings
        self._language = language
        self._is_text = feed.keys_of is text_keys and not (language and has_own_stems(language))
        self._as_written: set[str] = set()
        self._other_words: dict[str, str] = {}  # with how each is written; empty for a second spelling
        self._stems: dict[Value, str] = {}

    def __missing__(self, value: Value) -> str:
        written, lang, nonfiling = value[0] if len(value) == 1 else ("", None, 0)
        # Most values take this path, and a load spends a fifth of its time here.
        if self._is_text and not lang and not nonfiling and (words := simple_words(written)):
            key = " ".join(words)
            self._as_written.update(words)
            if self._has_headings:
                self.heading_lines.append(f"{key}{SHOWN}{written if written.isprintable() else _one_line(written)}")
            keys = f" {key} {BOUNDARY}"
        else:
            keys = "".join([self._take(text, value) for text in value])
        self[value] = keys
        return keys

    def add_stems(self, row: int, values: list[Value]) -> None:
        """Call it, if there are `stem_rows`, after the values are mapped."""
        self.stem_rows[row] = "".join([self._stems.get(value, "") for value in values])

    @property
    def words(self) -> Iterator[str]:
        return chain(self._as_written, self._other_words)

    @cached_property
    def word_lines(self) -> set[str]:
        """A word alone is shown as it is. One that is only a second spelling is unlisted."""
        lines = self._as_written - {BOUNDARY, BREAK}
        for word in self._other_words.keys() - lines - {BOUNDARY, BREAK}:
            lines.add(word + (SHOWN + _one_line(written) if (written := self._other_words[word]) else UNLISTED))
        return lines

    def _take(self, text: Text, value: Value) -> str:
        keys = self.feed.keys_of(text)
        if not keys:
            return ""
        written, lang, nonfiling = text
        key = keys.partition(BETWEEN_VALUES)[0]
        if key == keys and written.isascii():
            self._as_written.update(key.split())
        else:
            self._take_words(text, keys.split(), key)
        if lang:
            self.languages.add(lang)
        if (language := lang or self._language) and has_own_stems(language):
            self._stems[value] = self._stems.get(value, "") + own_stems(keys, language)
            self.stem_rows = self.stem_rows or [""] * len(self.rows)
        if self._has_headings:
            languages = " ".join(one.lang or "" for one in (text, *value)) if len(value) > 1 else lang
            if languages or nonfiling:
                self.heading_lines.append(
                    SHOWN.join((key, _one_line(written), _one_line(languages or ""), str(nonfiling)))
                )
            else:
                self.heading_lines.append(key if key == written else f"{key}{SHOWN}{_one_line(written)}")
        return f" {keys} {BOUNDARY}"

    def _take_words(self, text: Text, words: list[str], heading: str) -> None:
        unseen = set(words) - self._as_written
        if text.text.isascii():
            if unseen:
                self._as_written |= unseen.intersection(heading.split() + key_of(text.text[: text.nonfiling]).split())
        elif not all(map(self._other_words.get, unseen)):
            for start, end, word in located_words(text.text):
                written, token = text.text[start:end], word.tokens[0]
                if written.lower() == token or len(word.tokens) > 1:
                    self._as_written |= unseen.intersection(word.tokens)
                elif token in unseen and not self._other_words.get(token):
                    self._other_words[token] = written
        for token in unseen:
            self._other_words.setdefault(token, "")


def _one_line(text: str) -> str:
    return text if text.isprintable() else " ".join(text.split()).encode(errors="replace").decode()
