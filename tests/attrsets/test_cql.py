from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from zakros.attrsets import cql
from zakros.attrsets.cql_indexes import context_sets, indexes_for
from zakros.attrsets.cql_writing import unparse
from zakros.config.settings.limits import Limits
from zakros.model.description import Description
from zakros.model.diagnostics import Diagnostic
from zakros.model.fields import access_points, default_field, standard_fields
from zakros.model.query import MASK_MANY, MASK_ONE, And, AndNot, Clause, Everything, Match, Near, Or, Years
from zakros.model.results import SortKey
from zakros.model.source import Scan, Search

FIELDS = [
    *map(default_field, ("title", "author", "date", "dimensions", "abstract", "notes", "editor", "shelf mark", "or")),
    replace(default_field("survey_year"), cql=("geo.Surveyed",)),
    replace(default_field("motto"), cql=("bath.title",)),
]
MAPS = Description("maps", (), points=access_points(FIELDS))
A, B, C = (Clause("anything", word) for word in "abc")


def query(text):
    return cql.parse(text, MAPS).query


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("DC.Title ALL x", Clause("title", "x")),
        ("creator any x", Clause("author", "x", Match.ANY)),
        ('title cql.adj "x y"', Clause("title", "x y", Match.PHRASE)),
        ("title == x", Clause("title", "x", Match.EXACT)),
        ("title exact ^x^", Clause("title", "x", Match.EXACT)),
        ("title =/string x", Clause("title", "x", Match.EXACT)),
        ("DIMENSIONS = x", Clause("dimensions", "x")),
        ("local.dimensions = x", Clause("dimensions", "x")),
        ('"Shelf mark" = x', Clause("shelf mark", "x")),
        ("geo.surveyed > 1900", Years("survey_year", 1901, None)),
        ("bath.title = x", Or((Clause("title", "x"), Clause("motto", "x")))),
        ("dc.description = x", Or((Clause("abstract", "x"), Clause("notes", "x")))),
        ("dc.contributor = x", Clause("editor", "x")),
        ("bath.ISBN=^978", Clause("isbn", "978", at_start=True)),
        ("srw.serverChoice scr a", A),
        ("cql.allRecords = 1", Everything()),
        ('>x="info:srw/cql-context-set/1/dc-v1.1" x.creator=a', Clause("author", "a")),
        ('>"http://zing.z3950.org/cql/bath/2.0/" name=a', Clause("author", "a")),
        ('>c="info:srw/cql-context-set/1/cql-v1.2" title c.any a', Clause("title", "a", Match.ANY)),
        ("title = (a or b)", Or((Clause("title", "a"), Clause("title", "b")))),
        ("a*b?", Clause("anything", f"a{MASK_MANY}b{MASK_ONE}")),
        (r'"\*\?\^\"\\"', Clause("anything", '*?^"\\')),
        (f"a{MASK_MANY}", Clause("anything", "a ")),
        ('title =/unmasked "^why?"', Clause("title", "^why?")),
        ('title = "old maps^"', Clause("title", "old maps", at_end=True)),
        ('title any "^a b"', Or((Clause("title", "a", at_start=True), Clause("title", "b")))),
        ("title =/stem/relevant a", Clause("title", "a", stem=True)),
        ("date < 1900", Years("date", None, 1899)),
        ("date <= 1900-05-01", Years("date", None, 1900)),
        ("date >=/isoDate 800", Years("date", 800, None)),
        ('date within "1700 1860"', Years("date", 1700, 1860)),
        ("date <> 1900", Or((Years("date", None, 1899), Years("date", 1901, None)))),
        ("a or b AND c", And((Or((A, B)), C))),
        ("a or (b or c)", Or((A, B, C))),
        ("a not b not c", AndNot(A, Or((B, C)))),
        ("a not (b not c)", AndNot(A, AndNot(B, C))),
        ("a prox b", Near(A, B, 1)),
        ("a prox/unit=word/distance>2/ordered b", Near(A, B, 2, ">", ordered=True)),
        ("old sea maps", Clause("anything", "old sea maps")),
        ("love all the people", Clause("anything", "love all the people")),
        ("winner takes all", Clause("anything", "winner takes all")),
        ("old maps and b", And((Clause("anything", "old maps"), B))),
        ("title = old maps", Clause("title", "old maps")),
        ("TCP/IP networks", Clause("anything", "TCP/IP networks")),
    ],
)
def test_meaning(text, expected):
    assert cql.parse(text, MAPS) == Search(expected, ranked=True)


@pytest.mark.parametrize(
    ("modifier", "kinds"),
    [
        ("expand", "synonyms narrower"),
        ("expand=synonyms", "synonyms"),
        ("expand=broader", "synonyms narrower broader"),
        ("expand=broader/expand=related", "synonyms narrower broader related"),
    ],
)
def test_expansion(modifier, kinds):
    assert query(f"subject =/{modifier} a").expand == set(kinds.split())


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("", 10), ("a or", 10), ("title =", 10), ("dc.title a", 10), ("a sortBy", 10), ("(a", 13), ("a)", 13),
        ('title = "a', 14), ("nope.title = a", 15), ('>dc="urn:other" dc.title = a', 15), ("dc.nope = a", 16),
        ("dc.rights = a", 16), ("nope < 1900", 16), ("title foo maps", 19), ("title foo/stem maps", 19),
        ("date encloses 1900", 19), ("title =/phonetic a", 20), ("title =/respectCase a", 20),
        ("title =/expand=sideways a", 20), ("title =/stem=el a", 20), ("date </stem 1900", 20), ("title < a", 22),
        (r"te\rm", 26), ("a\\", 26), ('title = ""', 27), ('title adj "a ^b"', 32), ("date > soon", 36),
        ("date within 1900", 36), ("a prox/distance=far b", 41), ("a prox/unit=sentence b", 42),
        ("a and/rel.sum b", 46), ("cql.resultSetId = 1", 50), ("a sortBy nope", 88),
        ("a sortBy title/ascending/descending", 90), ("a sortBy title/sort.respectCase", 91),
        ("a sortBy date/sort.missingOmit", 92), ("a sortBy title/sort.locale=zzzz", 20), ("a" * 16_001, 12),
        (" or ".join("a" * 1001), 38),
    ],
    ids=lambda value: str(value)[:40],
)  # fmt: skip
def test_refusal(text, number):
    with pytest.raises(Diagnostic) as caught:
        query(text)
    assert caught.value.sru == number


def test_sorting():
    search = cql.parse("a SORTBY dc.date/sort.descending title/sort.locale=el-GR/ignoreCase", MAPS)
    assert search == Search(A, False, (SortKey("date", True), SortKey("title")), "el")


def test_sort_keys_follow_those_of_the_query():
    search = cql.with_sort_keys(cql.parse("a sortBy title", MAPS), "title Year,,0,0,highValue", MAPS)
    assert search.sort == (SortKey("title"), SortKey("date", True))


@pytest.mark.parametrize(
    ("keys", "number"), [("nope", 88), ("title,,2", 90), ("title,,1,1", 91), ("title,,,,omit", 92)]
)
def test_refused_sort_keys(keys, number):
    with pytest.raises(Diagnostic) as caught:
        cql.with_sort_keys(Search(A), keys, MAPS)
    assert caught.value.sru == number


def test_scan_clauses():
    assert cql.parse_scan("dc.title=a", MAPS) == Scan("title", "a", words=True)
    assert cql.parse_scan('creator ==/locale=el ""', MAPS) == Scan("author", "", language="el")


def test_long_chains_are_flat_however_they_are_bracketed():
    expected = Or((A,) * 900)
    assert query(" or ".join("a" * 900)) == expected
    assert query("(" * 899 + "a" + " or a)" * 899) == expected
    assert query("a or (" * 899 + "a" + ")" * 899) == expected


@pytest.mark.parametrize("opening", ["(", "(>x=y ", "title=(", "a and (b or ("])
def test_no_depth_exhausts_the_stack(opening):
    text = opening * 3000 + "a" + ")" * 3000 * opening.count("(")
    assert cql.parse(text, MAPS, Limits(query_characters=10**6, query_clauses=10**6)).ranked


PIECES = ["a", "title", "date", "dc.x", "or", "not", "prox", "sortBy", "any", "within", "1", *'()=<>/"\\^*. ']


@given(st.lists(st.sampled_from(PIECES), max_size=12).map(" ".join) | st.text(max_size=12))
def test_any_text_is_a_search_or_a_diagnostic(text):
    try:
        assert isinstance(cql.parse(text, MAPS), Search)
    except Diagnostic as refusal:
        assert refusal.kind != "internal-fault"


TERMS = st.text(f'ab "\\*?^()/={MASK_MANY}{MASK_ONE}', min_size=1).filter(lambda term: term == term.strip())
POINTS = st.sampled_from(["anything", "title", "shelf mark", "or"])
LEAVES = st.one_of(
    st.builds(Clause, POINTS, TERMS, st.sampled_from(Match), stem=st.booleans()),
    st.builds(Clause, POINTS, TERMS, st.just(Match.PHRASE), st.booleans(), st.booleans()),
    st.sampled_from([Everything(), Years("date", 1, 2), Years("date", None, 2), Years("date", 1, None)]),
)


@given(LEAVES, LEAVES, LEAVES)
def test_what_is_written_reads_back_the_same(one, two, three):
    tree = AndNot(And((one, Or((two, three)))), Near(one, two, 3, "<", ordered=True))
    search = Search(tree, sort=(SortKey("date", True),), language="el")
    assert cql.parse(unparse(search), MAPS) == search


def test_the_tables_name_standard_fields():
    named = {point for context in context_sets().values() for points in context.indexes.values() for point in points}
    assert named <= standard_fields().keys()
    assert indexes_for("author")[0] == "dc.creator"
