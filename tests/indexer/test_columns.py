"""A column's quick path gives a value the keys that it gets alone."""

import random

import pytest

from zakros.indexer.building.columns import Column
from zakros.indexer.feeds import feeds_of
from zakros.model.field_table import Cells, value_of
from zakros.model.fields import standard_fields
from zakros.model.text import Text

PIECES = [*"aB07 -.|\n\0'+#/x", "ISBN ", "0306406152", "0378-5955", "ocm", "(OCoLC)", "en", "1999", "é", "z" * 260]


@pytest.mark.parametrize("name", ["title", "url", "id", "oclc", "lccn", "identifier", "isbn", "date", "language"])
def test_keys_and_words(name):
    chance = random.Random(name)
    for feed in feeds_of(standard_fields()[name], shown=True):
        for _ in range(100):
            texts = ["".join(chance.choices(PIECES, k=chance.randint(1, 4))) for _ in range(chance.randint(1, 20))]
            cells = Cells.of(enumerate(chance.choice([text, text, (Text(text, "fr"),)]) for text in texts))
            column = Column(feed, cells, "", has_headings=True)
            alone = [feed.keys_of(value_of(cell)[0]) for cell in cells.distinct]
            assert column.keys == [keys and f" {keys} |" for keys in alone]
            assert {*column.words} - {"|", "||"} == {*" ".join(alone).split()} - {"|", "||"}
