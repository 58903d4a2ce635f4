"""Searches drawn from a file's own titles, and a larger file generated from it."""

import random
import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

from zakros.marc.framing import frames
from zakros.marc.structure import parse

PQF = {
    "title word": "@attr 1=4 {0}",
    "two words": "@and @attr 1=4 {0} @attr 1=4 {1}",
    "phrase": '@attr 1=4 @attr 4=1 "{0} {1}"',
    "prefix": "@attr 1=4 @attr 5=1 {0:.5}",
    "any word": "@attr 1=1016 {1}",
    "ranked": "@attr 2=102 @or @attr 1=4 {0} @attr 1=4 {1}",
}
CQL = ["dc.title = {0}", "dc.title = {0} and dc.title = {1}", 'dc.title adj "{0} {1}"', "dc.title = {0:.5}*", "{1}"]
_SYLLABLES = (b"tio", b"ent", b"ing", b"ate", b"ter", b"ers", b"son", b"ric")

Pair = tuple[str, str]


def records_in(file: Path) -> Iterator[bytes]:
    with file.open("rb") as stream:
        yield from (frame.raw for frame in frames(stream) if frame.sound)


def word_pairs(file: Path) -> list[Pair]:
    """Neighbouring title words, shuffled. Common words come up as often as they do in the titles."""
    pairs: list[Pair] = []
    for number, record in enumerate(records_in(file)):
        for field in parse(record)[1] if number % 3 == 0 else ():
            if field.tag == "245":
                words = dict(field.subfields).get("a", "").lower().split()
                pairs += (pair for pair in pairwise(words) if re.fullmatch("[a-z]{4,} [a-z]{4,}", " ".join(pair)))
    random.Random(1).shuffle(pairs)
    return pairs


def distinct(pattern: str, pairs: list[Pair], count: int) -> list[str]:
    """None repeats, so no cache of answers could help a server."""
    searches = list(dict.fromkeys(pattern.format(*pair) for pair in pairs))[:count]
    return random.Random(2).sample(searches, len(searches))


def write_multiple(file: Path, times: int, target: Path) -> None:
    """Each further copy has its own long numbers, and its own spelling of the words with some common syllables."""
    long_number = re.compile(rb"(?<!\d)\d(?=\d{5})")
    with target.open("wb") as output:
        for copy in range(times):
            letter = b"-bcdfghjkmpqvwxyz"[copy : copy + 1]
            for record in records_in(file):
                base = int(record[12:17])
                body = record[base:]
                if copy:  # all replacements keep the length, so the directory stays true
                    body = long_number.sub(letter, body)
                    for syllable in _SYLLABLES:
                        body = body.replace(syllable, syllable[:2] + letter)
                output.write(record[:base] + body)
