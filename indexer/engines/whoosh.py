"""Whoosh, the default engine: pure Python.

Whoosh keeps the postings and scores them. Queries are combined here, on sets, which lets a search stop at its
deadline and lets other searches in between two of its terms.
"""

import threading
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TypeVar

from whoosh import analysis, fields, index, scoring
from whoosh.codec.base import Segment
from whoosh.matching import Matcher
from whoosh.searching import Searcher
from whoosh.writing import SegmentWriter

from zakros.config.configuration import Collection
from zakros.indexer.engine import (
    AllOf,
    Among,
    AnyOf,
    Every,
    Matches,
    Node,
    Phrase,
    Preferring,
    Term,
    Terms,
    Weighted,
    Without,
)
from zakros.indexer.layout import ENGINE_FIELDS, STEMS
from zakros.indexer.workload import Budget

T = TypeVar("T")
Scores = dict[int, float]  # by Whoosh's document number


class WhooshEngine:
    def __init__(self, folder: Path, collection: Collection) -> None:
        self._folder = folder

    def create(self) -> None:
        blanks = analysis.SpaceSeparatedTokenizer
        texts = {field: fields.TEXT(blanks(), phrase=field != STEMS) for field in ENGINE_FIELDS}
        self._folder.mkdir(parents=True)
        index.create_in(str(self._folder), fields.Schema(seq=fields.ID(stored=True), **texts))

    def writer(self) -> "_Writer":
        return _Writer(index.open_dir(str(self._folder)).writer(limitmb=64))

    def searcher(self) -> "_Searcher":
        return _Searcher(index.open_dir(str(self._folder)).searcher(weighting=scoring.BM25F()))


class _Writer:
    def __init__(self, writer: SegmentWriter) -> None:
        self._writer = writer

    def remove(self, seqs: Sequence[int]) -> None:
        with self._writer.searcher() as searcher:
            reader = searcher.reader()
            for token in map(str, seqs):
                if ("seq", token) in reader:
                    for number in list(reader.postings("seq", token).all_ids()):
                        self._writer.delete_document(number)

    def add(self, documents: Sequence[tuple[int, dict[str, str]]]) -> None:
        for seq, texts in documents:
            self._writer.add_document(seq=str(seq), **texts)

    def commit(self) -> None:
        self._writer.commit(mergetype=_merge_the_small)

    def close(self) -> None:
        if not self._writer.is_closed:
            self._writer.cancel()


def _merge_the_small(writer: SegmentWriter, segments: list[Segment]) -> list[Segment]:
    """Merging costs as much as indexing, so it waits until a segment's smaller neighbours add up to its size."""
    from whoosh.reading import SegmentReader

    waiting = sorted(segments, key=lambda segment: -segment.doc_count_all())
    if len(waiting) < 6:
        return segments
    merged = writer.docnum
    while waiting and waiting[-1].doc_count() <= max(merged, 20):
        segment = waiting.pop()
        merged += segment.doc_count()
        with SegmentReader(writer.storage, writer.schema, segment) as reader:
            writer.add_reader(reader)
    return waiting


class _Searcher:
    quick = False

    def __init__(self, searcher: Searcher) -> None:
        self._searcher = searcher
        self._lock = threading.Lock()  # Whoosh's readers share file positions
        self._seqs: dict[int, int] | None = None

    def find(self, node: Node, limit: int, ranked: bool, budget: Budget) -> Matches:
        seqs = self._all_seqs()
        scores = {seqs[number]: score for number, score in self._evaluate(node, ranked, budget).items()}
        if not ranked:
            return Matches(len(scores), sorted(scores), [])
        best = sorted(scores, key=lambda seq: (-scores[seq], seq))
        return Matches(len(best), best, [scores[seq] for seq in best])

    def count(self, nodes: Sequence[Node], budget: Budget) -> list[int]:
        return [len(self._evaluate(node, False, budget)) for node in nodes]

    def _all_seqs(self) -> dict[int, int]:
        with self._lock:
            if self._seqs is None:
                self._seqs = {
                    offset + number: int(leaf.stored_fields(number)["seq"])
                    for leaf, offset in self._searcher.leaf_searchers()
                    for number in leaf.reader().all_doc_ids()
                }
            return self._seqs

    def _evaluate(self, node: Node, ranked: bool, budget: Budget, only: Scores | None = None) -> Scores:
        """Given `only`, it may leave out the hits that are not among those."""

        def of(inner: Node, among: Scores | None = only) -> Scores:
            return self._evaluate(inner, ranked, budget, among)

        budget.check()
        match node:
            case Term(field, token):
                return self._read(field, token, _score if ranked else _one, only)
            case Terms(field, tokens):
                return dict.fromkeys(
                    self._evaluate(AnyOf(tuple(Term(field, one) for one in tokens)), False, budget, only), 1.0
                )
            case Phrase(field, slots):
                return self._phrase(field, slots, ranked, budget, only)
            case AllOf(nodes):
                first, *rest = sorted(nodes, key=self._most_hits)
                scores = of(first)
                for inner in rest:
                    more = of(inner, scores) if scores else {}
                    scores = {number: score + more[number] for number, score in scores.items() if number in more}
                return scores
            case AnyOf(nodes):
                scores = {}
                for inner in nodes:
                    for number, score in of(inner).items():
                        scores[number] = scores.get(number, 0) + score
                return scores
            case Without(keep, drop):
                scores = of(keep)
                dropped = self._evaluate(drop, False, budget, scores)
                return {number: score for number, score in scores.items() if number not in dropped}
            case Among(seqs):
                wanted = set(seqs)
                return {number: 0.0 for number, seq in self._all_seqs().items() if seq in wanted}
            case Every():
                return dict.fromkeys(self._all_seqs(), 1.0)
            case Weighted(inner, factor, bonus):
                return {number: score * factor + bonus for number, score in of(inner).items()}
            case Preferring(inner, extras):
                scores = of(inner)
                more = of(AnyOf(extras), scores)
                return {number: score + more.get(number, 0) for number, score in scores.items()}

    def _most_hits(self, node: Node) -> int:
        if not isinstance(node, Term):
            return len(self._all_seqs()) // 10
        with self._lock:
            return int(self._searcher.doc_frequency(node.field, node.token))

    def _phrase(
        self, field: str, slots: Sequence[str | Terms], ranked: bool, budget: Budget, only: Scores | None
    ) -> Scores:
        nodes = tuple(Term(field, slot) if isinstance(slot, str) else slot for slot in dict.fromkeys(slots))
        scores = self._evaluate(AllOf(nodes), ranked, budget, only)
        starts: dict[int, set[int]] | None = None
        for offset, slot in enumerate(slots):
            here: dict[int, set[int]] = {}
            for token in ((slot,) if isinstance(slot, str) else slot.tokens) if scores else ():
                budget.check()
                for number, positions in self._read(field, token, _positions, scores).items():
                    here.setdefault(number, set()).update(position - offset for position in positions)
            starts = here if starts is None else {number: starts[number] & found for number, found in here.items()}
            scores = {number: score for number, score in scores.items() if starts.get(number)}
        return scores

    def _read(self, field: str, token: str, take: Callable[[Matcher], T], only: Scores | None) -> dict[int, T]:
        with self._lock:
            return {
                offset + posting.id(): take(posting)
                for leaf, offset in self._searcher.leaf_searchers()
                if (field, token) in leaf.reader()
                for posting in _steps(leaf.postings(field, token), offset, only)
            }


def _steps(posting: Matcher, offset: int, only: Scores | None) -> Iterator[Matcher]:
    """Stops the posting list at each of its documents, or at just these."""
    if only is None:
        while posting.is_active():
            yield posting
            posting.next()
        return
    for number in sorted(only):
        if posting.is_active() and posting.id() < number - offset:
            posting.skip_to(number - offset)
        if not posting.is_active():
            return
        if posting.id() == number - offset:
            yield posting


def _score(posting: Matcher) -> float:
    return float(posting.score())


def _one(posting: Matcher) -> float:
    return 1.0


def _positions(posting: Matcher) -> list[int]:
    return list(posting.value_as("positions"))
