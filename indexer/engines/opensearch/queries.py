"""The engine's nodes in OpenSearch's query language."""

from collections.abc import Callable, Sequence

from zakros.indexer.engine import AllOf, Among, AnyOf, Every, Node, Phrase, Preferring, Term, Terms, Weighted, Without
from zakros.indexer.engines.opensearch.documents import Json, fitted


def query_of(whole: Node, among: Callable[[Sequence[int]], Json]) -> Json:
    def query(node: Node) -> Json:
        match node:
            case Term(field, token):
                return {"term": {field: fitted(token)}}
            case Terms(field, tokens):
                return _scoring(1, {"terms": {field: list(map(fitted, tokens))}})
            case Phrase(field, slots) if all(isinstance(slot, str) for slot in slots):
                return {"match_phrase": {field: fitted(" ".join(map(str, slots)))}}
            case Phrase(field, slots):
                return {"span_near": {"clauses": [_span(field, slot) for slot in slots], "slop": 0, "in_order": True}}
            case AllOf(nodes):
                return {"bool": {"must": list(map(query, nodes))}}
            case AnyOf(nodes):
                return {"bool": {"should": list(map(query, nodes))}} if nodes else {"match_none": {}}
            case Without(keep, drop):
                return {"bool": {"must": query(keep), "must_not": query(drop)}}
            case Among(seqs):
                return _scoring(0, among(seqs))
            case Every():
                return {"match_all": {}}
            case Weighted(inner, factor, bonus):
                plain = query(inner)
                weighted = {"bool": {"must": plain, "boost": factor}}
                return {"bool": {"must": [weighted, _scoring(bonus, plain)]}} if bonus else weighted
            case Preferring(inner, extras):
                return {"bool": {"must": query(inner), "should": list(map(query, extras))}}
        raise AssertionError(node)

    return query(whole)


def _scoring(score: float, query: Json) -> Json:
    return {"constant_score": {"filter": query, "boost": score}}


def _span(field: str, slot: str | Terms) -> Json:
    if isinstance(slot, str):
        return {"span_term": {field: fitted(slot)}}
    return {"span_or": {"clauses": [_span(field, token) for token in slot.tokens]}}
