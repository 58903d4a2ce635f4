import pytest

from tests.support.engines import ENGINES, SampleLibrary, record
from zakros.model.diagnostics import Diagnostic
from zakros.model.query import MASK_MANY, AndNot, Clause, Match, Or
from zakros.model.source import Search

LONG_TITLE = " ".join(f"word{at}" for at in range(200))
WORD = Clause("title", "word1")


@pytest.fixture(scope="module", params=ENGINES)
def sample(request, tmp_path_factory):
    records = [record("long", title=LONG_TITLE), record("odd", title="x" * 40_000 + " end")]
    sample = SampleLibrary(tmp_path_factory.mktemp("limits"), request.param, records)
    with (sample.workspace.root / "zakros.toml").open("a") as file:
        file.write("[limits]\ntruncation_words = 150\n")
    sample.workspace.fresh_config()
    return sample


def nested(depth):
    query = WORD
    for _ in range(depth - 1):
        query = AndNot(query, Clause("title", "absent"))
    return query


@pytest.mark.parametrize(
    "query",
    [
        *(Clause("anything", LONG_TITLE, match, stem=stem) for match in Match for stem in (False, True)),
        Clause("title", "word1" + MASK_MANY),
        Clause("title", f"word9 word1{MASK_MANY}", Match.PHRASE),
        Or(tuple(Clause("title", f"word{at}") for at in range(1000))),
        nested(100),
    ],
    ids=lambda query: type(query).__name__,
)
def test_within_the_limits(sample, query):
    assert sample.ids(Search(query, ranked=True)) == ["long"]


@pytest.mark.parametrize(
    ("query", "kind"),
    [
        (Clause("title", "word" + MASK_MANY), "truncation-too-costly"),
        (Clause("title", "x" * 16_001), "query-too-long"),
        (Clause("title", "x " * 2001), "too-many-words"),
        (Or((WORD,) * 1001), "too-many-operators"),
        (nested(101), "too-many-operators"),
        (nested(5000), "too-many-operators"),
    ],
    ids=range(6),
)
def test_past_a_limit_comes_a_diagnostic_that_names_it(sample, query, kind):
    with pytest.raises(Diagnostic, match="the limit is") as refusal:
        sample.search(Search(query))
    assert refusal.value.kind == kind


def test_a_very_long_word_costs_its_record_nothing(sample):
    assert sample.ids("end") == sample.ids("x" * 1000) == ["odd"]
