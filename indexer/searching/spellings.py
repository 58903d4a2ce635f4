"""The commonest spelling of a heading that records write in several ways.

The lists hold every spelling and no counts, so a sample of the heading's records decides. Few headings need one.
"""

from collections import Counter
from collections.abc import Collection

from zakros.analysis.ordering import sorting_fields
from zakros.indexer.engine import Node
from zakros.indexer.searching.snapshot import View
from zakros.indexer.workload import Budget
from zakros.marc.mapping.mapping import mapping_of

_SAMPLED_FROM = 20_000  # records
_ROUNDS = 20
_A_ROUND = 8  # records; a lead of as many settles it


def commonest(view: View, point: str, node: Node, spellings: Collection[str], budget: Budget) -> str:
    """`node` finds the heading's records. Of equally common spellings, one that is not all in capitals is taken."""
    seqs = sorted(view.snapshot.searcher.find(node, _SAMPLED_FROM, False, budget).seqs)
    sample = seqs[:: max(1, len(seqs) // (_ROUNDS * _A_ROUND))]
    rounds = -(-len(sample) // _A_ROUND)
    names, mapped = frozenset(sorting_fields(view.collection, point)), mapping_of(view.collection).whole
    counts = Counter(dict.fromkeys(spellings, 0))
    for start in range(rounds):  # each round takes records from end to end
        for record, _ in view.store.versions(sample[start::rounds]):
            values = (value for some in mapped(record).some_fields(names).values() for value in some)
            counts.update({text.text for value in values for text in value}.intersection(spellings))
        (_, most), (_, next_most) = counts.most_common(2)
        if most - next_most >= _A_ROUND - 1:
            break
    return min(counts, key=lambda spelling: (-counts[spelling], spelling.isupper(), spelling))
