"""Real records in many scripts are found by their titles' words, as stored and as a person would type them."""

import lzma
import random
import unicodedata

import pytest

from tests.support.engines import SampleLibrary
from tests.support.needs import shared
from zakros import Library
from zakros.marc.structure import parse
from zakros.model.query import And, Clause
from zakros.model.source import Search

ARABIC_RECORDS = 2500


def typed(word):
    """Without the marks and modifier letters that no keyboard has. Indic, Thai and kana signs are typed."""

    def is_left_out(character):
        name = unicodedata.name(character, "")
        optional = (
            name.startswith(("COMBINING", "HEBREW POINT", "ARABIC", "MODIFIER LETTER")) and "KATAKANA" not in name
        )
        return optional and unicodedata.category(character) in ("Mn", "Lm")

    parts = (
        one if "CYRILLIC" in unicodedata.name(one, "") else unicodedata.normalize("NFD", one)
        for one in unicodedata.normalize("NFC", word)
    )
    return unicodedata.normalize("NFC", "".join(one for one in "".join(parts) if not is_left_out(one))).lower()


def titles_of(record):
    """Straight from MARC, not through the product's mapping."""
    for field in parse(record.marc)[1]:
        if field.tag == "245" or (field.tag == "880" and field.first("6").startswith("245")):
            words = [word for word in field.first("a").split() if any(map(str.isalpha, typed(word)))]
            if words and "\x1b" not in field.content:
                yield words


@pytest.mark.parametrize("source", ["arabic.mrc.xz", "scripts"])
def test_500_titles(tmp_path, source):
    sample, file = SampleLibrary(tmp_path / "library"), shared(f"data/marc21/{source}")
    if file.suffix == ".xz":
        records = random.Random(1).sample(lzma.decompress(file.read_bytes()).split(b"\x1d")[:-1], ARABIC_RECORDS)
        (file := tmp_path / "some.mrc").write_bytes(b"\x1d".join([*records, b""]))
    Library(sample.workspace.root).load("books", file, engine="tantivy")
    titles = [(record.id, words) for record in sample.workspace.store.records("books") for words in titles_of(record)]
    draw, missed = random.Random(1), []
    for record_id, words in draw.choices(titles, k=500):
        two = draw.sample(words, min(2, len(words)))
        for term in (" ".join(two), " ".join(map(typed, two))):
            if not sample.search(Search(And((Clause("title", term), Clause("id", record_id))))).count:
                missed.append((record_id, term))
    assert missed == []
