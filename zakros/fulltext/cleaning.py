"""From what a reader or Tesseract gives to the parts that are kept."""

import re
import unicodedata
from collections.abc import Iterator

from zakros.analysis.forms import BETWEEN_VALUES
from zakros.analysis.words import keys_of
from zakros.fulltext.texts import Part
from zakros.model.xml_text import allowed

_SHORTEST_PART, _LONGEST_PART = 2_000, 10_000  # characters
_BROKEN_WORD = re.compile(r"(?<![^\W\d_])([^\W\d_]+)[-‐] *\n *([^\W\d_]+)")
_UNPRINTED = re.compile(r"\xad(?: *\r?\n *)?|\ufeff|\x1b\[[\d;]*m")  # soft hyphens, byte-order marks, terminal colours
_CUTS = tuple(map(re.compile, (r"\n\n", r"[.!?;]\s|[。！？]", r"\s")))


class Unreadable(Exception):
    """Says what is wrong with a file."""


def tidied(text: str) -> str:
    text = _UNPRINTED.sub("", text)
    lines = (" ".join(allowed(" ".join(line.split())).split()) for line in text.splitlines())
    return unicodedata.normalize("NFC", re.sub(r"\n{3,}", "\n\n", "\n".join(lines))).strip()


def unhyphenated(text: str) -> str:
    """Joins a word that the end of a line broke. It keeps its hyphen if the text shows it to be a compound."""
    if not _BROKEN_WORD.search(text):
        return text
    words = set(re.findall(r"[^\W\d_]+", _BROKEN_WORD.sub(" ", text).lower()))

    def joined(broken: re.Match[str]) -> str:
        first, second = broken.groups()
        is_name = first[-1].islower() and second[0].isupper()
        is_compound = {first.lower(), second.lower()} <= words and (first + second).lower() not in words
        return f"{first}-{second}" if is_name or is_compound else first + second

    return _BROKEN_WORD.sub(joined, text)


def part_of(page: int, text: str, packs: list[str] | None = None, doubts: str = "") -> Part:
    text = tidied(text)
    return Part(page, text, BETWEEN_VALUES.join(keys_of(text)), packs, doubts)


def paragraphs_of(text: str) -> Iterator[Part]:
    """A text without pages, cut where a phrase is least likely to be."""
    text, start = tidied(text), 0
    while start < len(text):
        end = start + _LONGEST_PART
        if end < len(text):
            cuts = (pattern.search(text, start + _SHORTEST_PART, end) for pattern in _CUTS)
            end = next((cut.end() for cut in cuts if cut), end)
        yield part_of(0, text[start:end])
        start = end
