import csv
from itertools import groupby, pairwise

import pytest

from tests.support.needs import shared
from zakros.analysis.call_numbers import shelf_key, tokens_of


def out_of_order(numbers):
    return [pair for pair in pairwise(numbers) if shelf_key(pair[0]) >= shelf_key(pair[1])]


@pytest.mark.parametrize("name", ["lc-lcsort", "lc-searchworks", "dewey-searchworks", "sudoc-searchworks"])
def test_published_lists(name):
    rows = list(csv.reader(shared(f"data/callnumbers/{name}.tsv").read_text().splitlines(), delimiter="\t"))[1:]
    lists = [[number for _, number in own] for _, own in groupby(rows, lambda row: row[0])]
    assert lists
    assert [pair for numbers in lists for pair in out_of_order(numbers)] == []


@pytest.mark.parametrize(
    "shelf",
    [
        "Q9 .B3|QA9 .B3|QA76 .B3|QA76.73 .P98|QA76.8 .A1|QA76.8 .A15|QA76.8 .A2 v2|QA76.8 .A2 v10|QA761 .A1",
        "004.6 TAN|20.5 A1|823 AUS|823.8 DIC|823.8 E42|823.8 ELI|823.91 A2|823.9/12 A1|823.914 A1|823.92 A1",
        "940.531 808 A|940.531 81 A|940.54 A",
        "REF QA76.73 .P98|REF QA76.8 .A1",
        "A 1.2:B 9|A 1.2:B 10|A 1.2/2:A 1|A 1.10:999|A 1.10:2000|A 13.2:A 1",
        "Box 1.9|Box 1.10|Box 2 folder 9|Box 2 folder 10|Box 10",
        "DVD 9|DVD 10|DVD 100000|FIC Émile|FIC Ernst|MS 2019/9|MS 2019/10",
    ],
)
def test_shelf_order(shelf):
    assert out_of_order(shelf.split("|")) == []


@pytest.mark.parametrize(
    "same", [("QA76.73 .P98", "QA 76.73.P98", "qa 76.73 .p 98"), ("Y 4.ED 8/1:117-48", "Y4.ED8/1: 117-48")]
)
def test_spacing_makes_no_difference(same):
    assert len({(shelf_key(number), tokens_of(number)[0]) for number in same}) == 1
