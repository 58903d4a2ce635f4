"""PQF and type-1 queries, to the query tree and back."""

import pytest

from zakros.attrsets import bib1, pqf
from zakros.attrsets.rpn import to_search
from zakros.attrsets.rpn_writer import to_rpn
from zakros.model.description import Description
from zakros.model.diagnostics import Diagnostic, codes
from zakros.model.fields import UNIVERSAL_POINTS, access_points, standard_fields
from zakros.model.query import MASK_MANY, MASK_ONE, And, AndNot, Clause, Everything, Match, Near, Or, Years
from zakros.model.results import SortKey

ALL = Description("all", (), points=access_points(standard_fields().values()))
A, B, C = (Clause("anything", word) for word in "abc")
TREES = {
    "a": A,
    '@attr 1=4 "a \\"b\\""': Clause("title", 'a "b"'),
    "@attr 1=4 {a b}": Clause("title", "a b"),
    "@attr 1=4 @or a @attr 1=21 b": Or((Clause("title", "a"), Clause("subject", "b"))),
    "@and @and a b c": And((A, B, C)),
    "@not @not a b c": AndNot(A, Or((B, C))),
    "@prox 0 3 1 2 k 2 a b": Near(A, B, 3, "<=", True),
    "@attr 2=103 x": Everything(),
    "@attr 1=31 @attr 2=1 2000": Years("date", None, 1999),
    "@attr 1=31 @attr 2=5 2000": Years("date", 2001, None),
    "@attr 6=3 a": Clause("anything", "a", Match.EXACT),
    "@attr 3=1 @attr 4=1 a": Clause("anything", "a", Match.PHRASE, at_start=True),
    "@attr 2=101 @attr 50=1 a": Clause("anything", "a", stem=True, expand=frozenset({"synonyms", "narrower"})),
    '@attr 5=3 "(a b)"': Clause("anything", f"{MASK_MANY}a b{MASK_MANY}"),
    "@attr 5=104 a#b?c": Clause("anything", f"a{MASK_ONE}b{MASK_MANY}c"),
    "a*?#": Clause("anything", "a*?#"),
}


@pytest.mark.parametrize(("text", "tree"), TREES.items())
def test_a_query_means_the_same_when_sent_on(text, tree):
    assert pqf.parse(text, ALL).query == tree
    assert to_search(to_rpn(tree, ALL), ALL).query == tree


def test_ranking_and_sort_keys():
    search = pqf.parse("@or @or @attr 2=102 a @attr 7=1 @attr 1=4 1 @attr 7=2 @attr 1=31 0", ALL)
    assert (search.query, search.ranked, search.sort) == (A, True, (SortKey("date", True), SortKey("title")))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "ends too soon"),
        ("@and a", "ends too soon"),
        ("a b", "unexpected b at character 3"),
        ("@xor a b", "unknown operator @xor"),
        ('@attr 1=4 "a', "never closed"),
        ("@prox a b c d e f g h", "@prox takes"),
        ("@attr 7=1 @attr 1=4 0", "only sort keys"),
        ("@attr 5=104 a?9b?9c?9", "too many"),
    ],
)
def test_the_cause_of_a_mistake_is_named(text, cause):
    with pytest.raises(Diagnostic, match=cause):
        pqf.parse(text, ALL)


def test_deep_nesting_needs_no_stack():
    text = "@or a " * 3000 + "b"
    assert pqf.write(pqf.read(text)) == text


def test_the_tables_name_only_what_exists():
    named = {point for use in bib1.uses().values() for point in use.points}
    assert named - {*ALL.points, *UNIVERSAL_POINTS} == set()
    assert all(kind.refusal in codes() for kind in bib1.attribute_types().values())
