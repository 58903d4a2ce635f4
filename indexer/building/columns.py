"""One field of a batch of records. Catalogues repeat their values, so each is analysed once."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import chain

from zakros.analysis.equivalents import AMPERSAND
from zakros.analysis.forms import BETWEEN_VALUES, text_keys
from zakros.analysis.stemming import has_own_stems, own_stems
from zakros.analysis.words import (
    BOUNDARY,
    BREAK,
    closed,
    closed_key,
    is_address,
    is_simple,
    key_of,
    located_words,
    simple_keys,
)
from zakros.indexer.feeds import Feed
from zakros.indexer.storage.line_sets import SHOWN, UNLISTED
from zakros.model.field_table import Cells, value_of
from zakros.model.text import Text, Value


class Column:
    """The keys of each distinct value, and the words and headings of them all."""

    def __init__(self, feed: Feed, cells: Cells, language: str, has_headings: bool) -> None:
        self.feed = feed
        self.cells = cells
        self.keys = [""] * len(cells.distinct)  # as " key | key |"
        self.stems = [""] * len(cells.distinct)  # in languages that have their own; also AMPERSAND
        self.languages: set[str] = set()
        # Key, display, languages and non-filing characters. The languages are its own, then its translations'.
        self.heading_lines: list[str] = []
        self._has_headings = has_headings
        self._language = language
        self._as_written: set[str] = set()
        self._other_words: dict[str, str] = {}  # with how each is written; empty for a second spelling
        self._analyse()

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

    def _analyse(self) -> None:
        is_text, reads_as_text = self.feed.keys_of is text_keys, self.feed.reads_as_text
        simple: dict[str | None, dict[int, str]] = defaultdict(dict)  # by language and number
        untagged, others = simple[None], []
        for number, cell in enumerate(self.cells.distinct):
            if isinstance(cell, str):
                if is_simple(cell) and (is_text or (reads_as_text and reads_as_text(cell))):
                    untagged[number] = cell
                    continue
            elif is_text and len(cell) == 1 and not cell[0].nonfiling and is_simple(cell[0].text):
                simple[cell[0].lang][number] = cell[0].text
                continue
            others.append(number)
        for lang, texts in simple.items():
            self._take_simple(texts, lang)
        for number in others:
            value = value_of(self.cells.distinct[number])
            self.keys[number] = "".join([self._take(number, text, value) for text in value])

    def _take_simple(self, texts: dict[int, str], lang: str | None) -> None:
        """What `_take` does, for most of a catalogue's values at once."""
        keys, words = simple_keys([*texts.values()])
        self._as_written |= words
        own = self.keys
        for number, key in zip(texts, keys, strict=True):
            own[number] = key and f" {key} {BOUNDARY}"
        whole = "\0".join(texts.values())
        self._take_closed(texts, closed(whole).split("\0"))
        if lang and words:
            self.languages.add(lang)
        if (language := lang or self._language) and has_own_stems(language):
            for number in texts:
                self.stems[number] = own_stems(own[number], language)
        for number, text in texts.items() if AMPERSAND in whole else ():
            if AMPERSAND in text and not is_address(text):
                self.stems[number] += f" {AMPERSAND}"
        if self._has_headings:
            end = f"{SHOWN}{_one_line(lang)}{SHOWN}0" if lang else ""
            pairs = zip(keys, texts.values(), strict=True)
            self.heading_lines += [
                key if text.isdigit() and not end else f"{key}{SHOWN}{text}{end}" for key, text in pairs if key
            ]

    def _take_closed(self, texts: dict[int, str], closed_texts: list[str]) -> None:
        """Adds the second key of those that have a closed spelling."""
        pairs = zip(texts.items(), closed_texts, strict=False)
        changed = {number: as_one for (number, text), as_one in pairs if as_one != text and not is_address(text)}
        keys, words = simple_keys([*changed.values()])
        for number, key in zip(changed, keys, strict=True):
            self.keys[number] += f" {closed_key(self.keys[number][1:-2], key)} {BOUNDARY}"
        for word in words - self._as_written:
            self._other_words.setdefault(word, "")

    def _take(self, number: int, text: Text, value: Value) -> str:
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
            self.stems[number] += own_stems(keys, language, written)
        if AMPERSAND in written and not is_address(written):
            self.stems[number] += f" {AMPERSAND}"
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
