"""What a hit scores for, beyond holding the words."""

from collections.abc import Sequence

from zakros.analysis.titles import OTHER_FORM, PROPER, title_token
from zakros.analysis.words import BREAK
from zakros.indexer.engine import AllOf, AnyOf, Node, Term, Weighted
from zakros.indexer.layout import STEMS
from zakros.model.query import FULLTEXT

# A factor on the BM25 score, and a bonus. The bonus keeps the order of the fields even for a word that is
# common among titles and rare elsewhere.
WEIGHTS = {"title": (3.0, 12.0), "author": (1.5, 4.0), "subject": (1.5, 4.0), FULLTEXT: (0.1, 0.0)}
DIVIDED = (1.0, 10.0)  # each word is in the title or among the authors
AS_TYPED_BONUS = 400.0  # above anything that another form of the word can score
_WHOLE_TITLE_BONUS = 1000.0


def whole_title(tokens: Sequence[str]) -> Node:
    """The records that have just this title, with or without its subtitle or article."""
    token = title_token(" ".join(tokens))
    return AnyOf((Term(STEMS, PROPER + token), Term(STEMS, OTHER_FORM + token)))


def title_bonuses(tokens: Sequence[str]) -> list[Node]:
    """For the records that have just this title, and more where it is their title proper."""
    proper = Term(STEMS, PROPER + title_token(" ".join(tokens)))
    return [Weighted(whole_title(tokens), 0, _WHOLE_TITLE_BONUS), Weighted(proper, 0, _WHOLE_TITLE_BONUS / 2)]


def one_word_shorter(tokens: Sequence[str]) -> list[list[str]]:
    """The titles that a long one may be, if it has a word too many."""
    return [[*tokens[:at], *tokens[at + 1 :]] for at in range(len(tokens)) if 3 < len(tokens) < 20]


def in_title_or_author(tokens: Sequence[str]) -> Node:
    words = (token for token in dict.fromkeys(tokens) if token != BREAK)
    return AllOf(tuple(AnyOf((Term("title", word), Term("author", word))) for word in words))
