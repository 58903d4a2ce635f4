"""Seeded samples of what `benchmarks.finding` and `benchmarks.questions` measure."""

import pytest

from tests.support.cranfield import ndcg_at_10
from tests.support.needs import shared
from tests.support.pages import hit_ids, html
from tests.support.readers import KINDS, books_in, searches

SEARCHES = 25


@pytest.fixture(scope="module")
def drawn():
    return searches(books_in(shared("data/marc21/gpo-2000.mrc")), SEARCHES, seed=1)


@pytest.mark.parametrize("kind", KINDS)
def test_the_book_comes_first(gpo_server, drawn, kind):
    missed = [
        words for words, right in drawn[kind] if right.isdisjoint(hit_ids(html(gpo_server, "/search", q=words))[:1])
    ]
    assert len(drawn[kind]) == SEARCHES
    assert len(missed) <= round(SEARCHES * (1 - KINDS[kind][2]) + 0.1), missed


def test_questions_are_answered_better_than_by_plain_bm25(tmp_path):
    ours, plain = ndcg_at_10(shared("data/relevance/cranfield"), tmp_path, every=3)
    assert ours >= plain > 0.3
