"""Makes a query's `anything` clauses search the full text too."""

from dataclasses import replace

from zakros.analysis.words import key_of
from zakros.model.query import ANYTHING, FULLTEXT, And, AndNot, Clause, Match, Or, Query, all_of, children, walk
from zakros.model.rewriting import rewritten

_BELOW_METADATA = 0.001  # a factor on the score


def word_by_word(query: Query) -> Query:
    """Each word may stand in the description or in the text."""

    def either(node: Query) -> Query | None:
        if not (isinstance(node, Clause) and node.field == ANYTHING):
            return None
        words = [word for word in dict.fromkeys(node.term.split()) if key_of(word)]
        if node.match is not Match.ALL or len(words) < 2:
            return Or((node, _in_text(node)))
        parts = (replace(node, term=word, boost=node.boost * _BELOW_METADATA) for word in words)
        return Or((node, And(tuple(Or((part, _in_text(part))) for part in parts))))

    return rewritten(query, either)


def as_a_whole(query: Query) -> Query:
    """All the words stand in the description, or all in the text. This costs another node one search, not many."""
    if isinstance(query, AndNot):
        return AndNot(as_a_whole(query.keep), query.drop)
    operands = query.operands if isinstance(query, And) else (query,)
    if not (typed := [operand for operand in operands if _is_all_anything(operand)]):
        return all_of([as_a_whole(operand) for operand in operands]) if isinstance(query, And) else query
    in_text = rewritten(all_of(typed), lambda node: _in_text(node) if isinstance(node, Clause) else None)
    return all_of([Or((all_of(typed), in_text)), *(operand for operand in operands if operand not in typed)])


def _is_all_anything(query: Query) -> bool:
    leaves = (node for node, _ in walk(query) if not children(node))
    return all(isinstance(leaf, Clause) and leaf.field == ANYTHING for leaf in leaves)


def _in_text(clause: Clause) -> Clause:
    # A stemmed phrase is checked by analysing each candidate, which for books would take seconds.
    stem = clause.stem and clause.match is Match.ALL
    return replace(clause, field=FULLTEXT, stem=stem, boost=clause.boost * _BELOW_METADATA)
