"""Tantivy, for large collections."""

from collections.abc import Sequence
from pathlib import Path

import tantivy
from tantivy import Occur, Query

from zakros.analysis.masks import regex_pattern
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

_HEAP_BYTES = 330_000_000  # about 100,000 records: fewer and larger segments put off a merge
_FEW_TERMS = 32  # up to here a union of terms beats building the automaton of a term set


def _schema() -> tantivy.Schema:
    builder = tantivy.SchemaBuilder()
    builder.add_integer_field("seq", indexed=True, fast=True)
    for field in ENGINE_FIELDS:
        builder.add_text_field(
            field, tokenizer_name="whitespace", index_option="freq" if field == STEMS else "position"
        )
    return builder.build()


_SCHEMA = _schema()


class TantivyEngine:
    def __init__(self, folder: Path, collection: Collection) -> None:
        self._folder = folder

    def create(self) -> None:
        self._folder.mkdir(parents=True)
        tantivy.Index(_SCHEMA, str(self._folder))

    def writer(self) -> "_Writer":
        return _Writer(self._open().writer(_HEAP_BYTES, 1))

    def searcher(self) -> "_Searcher":
        return _Searcher(self._open().searcher())

    def _open(self) -> tantivy.Index:
        index = tantivy.Index.open(str(self._folder))
        index.config_reader("manual")
        return index


class _Writer:
    def __init__(self, writer: tantivy.IndexWriter) -> None:
        self._writer = writer

    def remove(self, seqs: Sequence[int]) -> None:
        self._writer.delete_documents_by_query(_query(Among(tuple(seqs))))

    def add(self, documents: Sequence[tuple[int, dict[str, str]]]) -> None:
        for seq, fields in documents:
            document = tantivy.Document()
            document.add_integer("seq", seq)
            for field, text in fields.items():
                document.add_text(field, text)
            self._writer.add_document(document)

    def commit(self) -> None:
        self._writer.commit()

    def close(self) -> None:
        self._writer.wait_merging_threads()


class _Searcher:
    def __init__(self, searcher: tantivy.Searcher) -> None:
        self._searcher = searcher
        self._documents = searcher.num_docs
        self.quick = self._documents < 1_000_000

    def find(self, node: Node, limit: int, ranked: bool, budget: Budget) -> Matches:
        query, limit = _query(node), max(1, min(limit, self._documents))
        if ranked:
            found = self._searcher.search(query, limit)
            hits = found.hits
            seqs = self._searcher.fast_field_values("seq", [address for _, address in hits])
            return Matches(found.count, seqs, [score for score, _ in hits])  # type: ignore[attr-defined, arg-type]
        found = self._searcher.search(query, limit, order_by_field="seq", order=tantivy.Order.Asc)
        return Matches(found.count, [seq for seq, _ in found.hits], [])  # type: ignore[attr-defined]

    def count(self, nodes: Sequence[Node], budget: Budget) -> list[int]:
        return [self.find(node, 1, False, budget).total for node in nodes]


def _combined(occur: Occur, nodes: Sequence[Node]) -> list[tuple[Occur, Query]]:
    return [(occur, _query(node)) for node in nodes]


def _query(node: Node) -> Query:
    match node:
        case Term(field, token):
            return Query.term_query(_SCHEMA, field, token, "freq")
        case Terms(field, tokens) if len(tokens) <= _FEW_TERMS:
            terms = [(Occur.Should, Query.term_query(_SCHEMA, field, token, "basic")) for token in tokens]
            return Query.const_score_query(Query.boolean_query(terms), 1)
        case Terms(field, tokens):
            return Query.const_score_query(Query.term_set_query(_SCHEMA, field, tokens), 1)
        case Phrase(field, slots) if all(isinstance(slot, str) for slot in slots):
            return Query.phrase_query(_SCHEMA, field, list(slots))  # type: ignore[arg-type]
        case Phrase(field, slots):
            patterns = [regex_pattern(slot.masked if isinstance(slot, Terms) else slot) for slot in slots]
            return Query.regex_phrase_query(_SCHEMA, field, list(patterns))
        case AllOf(nodes):
            return Query.boolean_query(_combined(Occur.Must, nodes))
        case AnyOf(nodes):
            return Query.boolean_query(_combined(Occur.Should, nodes)) if nodes else Query.empty_query()
        case Without(keep, drop):
            return Query.boolean_query([(Occur.Must, _query(keep)), (Occur.MustNot, _query(drop))])
        case Among(seqs):
            return Query.const_score_query(Query.term_set_query(_SCHEMA, "seq", seqs), 0)
        case Every():
            return Query.all_query()
        case Weighted(inner, 0, bonus):
            return Query.const_score_query(_query(inner), bonus)
        case Weighted(inner, factor, bonus):
            query = _query(inner)
            weighted = Query.boost_query(query, factor)
            if not bonus:
                return weighted
            return Query.boolean_query([(Occur.Must, weighted), (Occur.Must, Query.const_score_query(query, bonus))])
        case Preferring(inner, extras):
            return Query.boolean_query([(Occur.Must, _query(inner)), *_combined(Occur.Should, extras)])
    raise AssertionError(node)
