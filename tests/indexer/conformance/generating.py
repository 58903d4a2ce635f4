"""Seeded records and query trees."""

from tests.indexer.conformance.oracle import POINTS, RELATIONS, SEPARATORS, VOCABULARY, WORD_OF, spellings_in
from tests.support.engines import record
from zakros.model.query import MASK_MANY, MASK_ONE, And, AndNot, Clause, Everything, Match, Near, Or, Years
from zakros.model.results import SortKey

WORDS = list(VOCABULARY)


def spelling(draw, word=None):
    return draw.choice(VOCABULARY[word or draw.choice(WORDS)])


def a_text(draw):
    text = spelling(draw)
    for _ in range(draw.choice([0, 1, 1, 2, 3, 6])):
        text += draw.choice(SEPARATORS) + spelling(draw)
    return text


def a_value(draw):
    if draw.random() < 0.6:
        return a_text(draw)
    return {language: a_text(draw) for language in draw.choice([["en", "el"], ["el"], ["en"]])}


def a_record(draw, record_id):
    names = ("title", "author", "subject", "keyword", "notes", "shelf")
    fields = {name: [a_value(draw) for _ in range(draw.choice([0, 1, 1, 2]))] for name in names}
    if draw.random() < 0.8:
        fields["date"] = draw.choice(["{}", "{}-03-05", "March {}"]).format(draw.randint(1950, 1960))
    return record(record_id, **fields)


def masked(draw, spelled):
    word = WORD_OF[spelled]
    if not word.isalpha() or len(word) < 4:
        return spelled
    start, end = word[: draw.randint(1, 3)], word[-2:]
    return draw.choice([start + MASK_MANY, MASK_MANY + end, word[0] + MASK_ONE + word[2:], word[0] + MASK_MANY + end])


def a_clause(draw, records, field=None, plain=False):
    """Most take their words from a record, or a phrase would hardly ever be found."""
    field = field or draw.choice(list(POINTS))
    fields = draw.choice(records).fields
    texts = [text.text for name in POINTS[field] if name != "date" for value in fields.get(name, ()) for text in value]
    written = spellings_in(" ".join(draw.sample(texts, min(len(texts), draw.choice([1, 1, 2])))) or a_text(draw))
    first = draw.choice([0, draw.randrange(len(written))])
    words = [spelling(draw, WORD_OF[one]) for one in written[first : first + draw.choice([1, 1, 2, 2, 3, 9])]]
    if plain:
        return Clause(field, " ".join(words[:2]))
    match = draw.choice(list(Match))
    anchors = [match is not Match.ANY and draw.random() < 0.15 for _ in range(2)]
    if draw.random() < 0.3:
        words = [masked(draw, word) if draw.random() < 0.6 else word for word in words]
    return Clause(field, " ".join(words), match, *anchors, stem=draw.random() < 0.2)


def a_query(draw, records, depth=2):
    kind = draw.random()
    if depth and kind < 0.4:
        operands = tuple(a_query(draw, records, depth - 1) for _ in range(draw.choice([2, 2, 3])))
        return draw.choice([And(operands), Or(operands), AndNot(*operands[:2])])
    if kind < 0.85:
        return a_clause(draw, records)
    if kind < 0.94:
        field = draw.choice(list(POINTS))
        left, right = (a_clause(draw, records, field, plain=True) for _ in range(2))
        return Near(left, right, draw.randint(1, 3), draw.choice(list(RELATIONS)), draw.random() < 0.5)
    if kind < 0.99:
        return Years("date", *(draw.choice([None, draw.randint(1949, 1961)]) for _ in range(2)))
    return Everything()


def sort_keys(draw):
    fields = draw.sample(["title", "author", "date", "shelf"], draw.choice([1, 1, 2]))
    return tuple(SortKey(field, draw.random() < 0.4) for field in fields)
