"""Real titles and names that are known in two scripts, and how often one form finds the other."""

import csv
import io
import lzma
import random
import unicodedata
from collections import Counter, defaultdict
from typing import NamedTuple

import pymarc

from tests.support.engines import ids_in, record
from zakros.analysis.words import key_of
from zakros.gateway.results.simple_query import parse_words
from zakros.model.source import Requester, Search
from zakros.net.blocking import run_to_end

# By the first word of a letter's name in Unicode.
SCRIPTS = {
    "ARABIC": "Arabic", "HEBREW": "Hebrew", "CYRILLIC": "Cyrillic", "GREEK": "Greek", "DEVANAGARI": "Devanagari",
    "CJK": "Chinese", "HANGUL": "Korean", "HIRAGANA": "Japanese", "KATAKANA": "Japanese",
}  # fmt: skip
_LONGEST = 150  # characters; longer rows are alphabets and summaries


class Pair(NamedTuple):
    script: str
    field: str  # "title" or "author"
    native: str
    roman: str


def pairs_in(file):
    """From MARC's 245 and 100 with their 880s, or from rows of a table's name, the original and its romanisation."""
    if file.suffix == ".csv":
        rows = (row for row in csv.reader(io.StringIO(file.read_text("utf-8-sig"))) if len(row) > 2)
        found = (("author" if row[0].endswith("_names") else "title", row[1], row[2], row[0]) for row in rows)
    else:
        marc = lzma.decompress(file.read_bytes()) if file.suffix == ".xz" else file.read_bytes()
        reader = pymarc.MARCReader(marc, force_utf8=True, utf8_handling="replace")
        found = (one for read in reader if read for one in _linked(read))
    for field, native, roman, language in found:
        script = _script_of(native)
        if script == "Chinese":
            script = {"kor": "Korean", "jpn": "Japanese"}.get(language[:3], script)
        if script and key_of(roman).isascii() and 0 < len(roman) < _LONGEST:
            yield Pair(script, field, native.strip(" /:;,.،"), roman.strip(" /:;,."))


def _linked(read):
    language = read["008"].data[35:38] if "008" in read else ""
    for tag, field in (("245", "title"), ("100", "author")):
        native = next((one for one in read.get_fields("880") if one.get("6", "").startswith(tag)), None)
        if native and tag in read:
            yield field, native.get("a", ""), read[tag].get("a", ""), language


def _script_of(text):
    names = Counter(unicodedata.name(letter, "").partition(" ")[0] for letter in text if letter.isalpha())
    if names.keys() & {"HIRAGANA", "KATAKANA", "HANGUL"}:
        del names["CJK"]
    del names["LATIN"]
    return SCRIPTS.get(max(names, key=names.get, default=""))


def load_apart(library, pairs):
    """Each pair is a record in the collection `native`, and another in `roman`."""
    for side in ("native", "roman"):
        library.load([record(str(at), **{pair.field: getattr(pair, side)}) for at, pair in enumerate(pairs)], side)


def box(library, typed, *collections):
    source = library.directory.open(collections, Requester())
    return run_to_end(source.search(Search(parse_words(typed, stem=True, fuzzy=True))))


def shares_first(library, pairs, count, seed):
    """For each script and field: the searches made, and the shares that had their pair first in each collection."""
    alike, kinds = defaultdict(set), defaultdict(list)
    for at, pair in enumerate(pairs):
        kinds[pair.script, pair.field].append(pair)
        for text in (pair.native, pair.roman):
            alike[key_of(text)].add(str(at))

    def is_first(pair, typed, collection):
        right = alike[key_of(pair.native)] | alike[key_of(pair.roman)]
        return not right.isdisjoint(ids_in(box(library, typed, collection), 0, 1))

    for kind, own in sorted(kinds.items()):
        some = random.Random(seed).sample(own, min(count, len(own)))
        to_native = sum(is_first(pair, pair.roman, "native") for pair in some)
        to_roman = sum(is_first(pair, pair.native, "roman") for pair in some)
        yield *kind, len(some), to_native / len(some), to_roman / len(some)
