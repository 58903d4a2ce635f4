import pytest
from hypothesis import given
from hypothesis import strategies as st

from zakros.gateway.results.simple_query import parse_words
from zakros.model.query import MASK_MANY, And, AndNot, Clause, Everything, Match, Or, walk


def words(term):
    return Clause("anything", term, stem=True)


def phrase(term):
    return Clause("anything", term, Match.PHRASE)


@pytest.mark.parametrize(
    ("typed", "query"),
    [
        ("old maps", words("old maps")),
        ('"old maps" crete', And((words("crete"), phrase("old maps")))),
        ("«παλαιοί χάρτες»", phrase("παλαιοί χάρτες")),
        ("„alte Karten“", phrase("alte Karten")),
        ("librar**", Clause("anything", f"librar{MASK_MANY}")),
        ('maps OR "sea charts" OR plans', Or((words("maps"), phrase("sea charts"), words("plans")))),
        ("crete maps OR charts", And((words("crete"), Or((words("maps"), words("charts")))))),
        ("maps or charts", words("maps or charts")),
        ('maps -crete -"old town"', AndNot(words("maps"), Or((words("crete"), phrase("old town"))))),
        ("-crete", AndNot(Everything(), words("crete"))),
        ("maps AND charts NOT crete", AndNot(words("maps charts"), words("crete"))),
        ("WHAT NOT TO DO", words("WHAT NOT TO DO")),
        ("Portland OR", words("Portland OR")),
        ("Crete -- History : 1941 - 1945 & after?", words("Crete History 1941 1945 after?")),
        ("well-known 0-306-40615-2", words("well-known 0-306-40615-2")),
        ('"unclosed quote', words('"unclosed quote')),
        ('תנ"ך רש"י', words('תנ"ך רש"י')),
        ('"פירוש רש"י"', phrase('פירוש רש"י')),
        (f"a{MASK_MANY}", words("a")),
        (" * ", Everything()),
        ("", Everything()),
        ('?! "" -', Or(())),
    ],
)
def test_what_is_typed(typed, query):
    assert parse_words(typed, stem=True) == query


@given(st.lists(st.sampled_from([*'"“»-*() a', " OR ", " NOT ", " AND ", "β", "\x00"]), max_size=12).map("".join))
def test_anything_typed_gives_clauses_that_have_a_word(typed):
    clauses = [node for node, _ in walk(parse_words(typed)) if isinstance(node, Clause)]
    assert all(any(map(str.isalnum, clause.term)) for clause in clauses)
