"""What a hit scores for, beyond holding the words."""

from collections.abc import Sequence

from zakros.analysis.titles import title_token
from zakros.analysis.words import BREAK
from zakros.indexer.engine import AllOf, AnyOf, Node, Term
from zakros.indexer.layout import STEMS
from zakros.model.query import FULLTEXT

# A factor on the BM25 score, and a bonus. The bonus keeps the order of the fields even for a word that is
# common among titles and rare elsewhere.
WEIGHTS = {"title": (3.0, 12.0), "author": (1.5, 4.0), "subject": (1.5, 4.0), FULLTEXT: (0.1, 0.0)}
DIVIDED = (1.0, 10.0)  # each word is in the title or among the authors
AS_TYPED_BONUS = 200.0  # above anything that another form of the word can score
WHOLE_TITLE_BONUS = 1000.0


def whole_title(tokens: Sequence[str]) -> Node:
    """The records that have just this title, with or without its subtitle or article."""
    return Term(STEMS, title_token(" ".join(tokens)))


def in_title_or_author(tokens: Sequence[str]) -> Node:
    words = (token for token in dict.fromkeys(tokens) if token != BREAK)
    return AllOf(tuple(AnyOf((Term("title", word), Term("author", word))) for word in words))
