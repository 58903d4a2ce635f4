"""Orders the first hits by their own title and author, which an engine cannot tell from a series or an editor."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from zakros.analysis.ordering import unpacked_value
from zakros.analysis.titles import main_title, without_article
from zakros.analysis.words import key_of
from zakros.indexer.searching.snapshot import View

FIT_POINTS = 100.0  # for a perfect fit; more than BM25 tells like hits apart by, and less than the form as typed scores
_ROOT = 6  # letters by which two forms of a word are taken for the same; stemming every title would cost too much


class Entry(NamedTuple):
    """A record's title in one language, and its first author."""

    seq: int
    title: str  # as a key, like the next two
    main: str  # without the subtitle
    author: str


def entries(view: View, seqs: Sequence[int]) -> Iterator[Entry]:
    for seq, titles, authors in view.snapshot.lists.columns_of(("title", "author"), seqs):
        author = key_of(" ".join([name.text for name in unpacked_value(authors)]))
        for text, _, _ in unpacked_value(titles):
            key, main = key_of(text), main_title(text)
            yield Entry(seq, key, key if main == text else key_of(main), author)


def roots(key: str) -> list[str]:
    return [word[:_ROOT] for word in key.split()]


def by_fit(view: View, key: str, scores: Mapping[int, float]) -> dict[int, float]:
    """The scores, raised for words that stand together, in a short title, or in the title and the author's name."""
    typed = roots(key)
    words, pairs = set(typed), set(pairwise(typed))
    raised = dict(scores)
    for entry in entries(view, list(scores)):
        title = roots(entry.title)
        main = title[: entry.main.count(" ") + 1]
        in_title = words.intersection(title)
        if not in_title:
            continue
        held = len(in_title.union(words.intersection(roots(entry.author)))) / len(words)
        together = len(pairs.intersection(pairwise(title))) / len(pairs) if pairs else 0
        short = len(in_title.intersection(main)) / len(set(main))
        same = (key in (entry.main, entry.title)) + (without_article(key) == without_article(entry.main))
        fit = held * held * (0.5 + 0.2 * together + 0.3 * short) + same
        # Hits that only the thesaurus or a document's text gave score far below 1, and must stay behind.
        score = scores[entry.seq]
        raised[entry.seq] = max(raised[entry.seq], score + FIT_POINTS * fit * min(score, 1))
    return raised
