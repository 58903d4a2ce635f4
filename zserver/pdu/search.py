"""Search."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from zakros.attrsets.rpn import Rpn
from zakros.model.diagnostics import Diagnostic
from zakros.model.results import Failure
from zakros.zserver import ber
from zakros.zserver.ber import Value
from zakros.zserver.pdu import common, present, query
from zakros.zserver.pdu.common import Members, Refusal
from zakros.zserver.pdu.present import Form, Page

_SMALL_BOUND, _LARGE_BOUND, _MEDIUM_NUMBER, _REPLACE, _SET_NAME, _DATABASES, QUERY = 13, 14, 15, 16, 17, 18, 21
_SMALL_NAMES, _MEDIUM_NAMES = 100, 101
_SUCCEEDED, _HITS, _SET_STATUS, _ADDITIONAL_INFO = 22, 23, 26, 203
_SUBSET, _INTERIM, _NO_SET = 1, 2, 3

_SEARCH_RESULT_1 = "1.2.840.10003.10.1"
_SUBQUERY_ID, _FULL_QUERY, _SUBQUERY_EXPRESSION, _SUBQUERY_COUNT = 1, 2, 3, 6
_TERM_EXPRESSION = _QUERY_TERM = 1
_FAILED = "failed: "


class SearchRequest(NamedTuple):
    query: tuple[int, Value]  # for `query.read_query`, once the databases have told the terms' character set
    set_name: str
    replace: bool
    databases: Sequence[str]
    small_bound: int
    large_bound: int
    medium_number: int
    small_form: Form
    medium_form: Form
    via: tuple[str, ...]

    def piggyback(self, hits: int) -> tuple[int, Form]:
        """How many records go with the response, and in what form."""
        if hits <= self.small_bound:
            return hits, self.small_form
        return min(hits, self.medium_number) if hits < self.large_bound else 0, self.medium_form


class SearchResponse(NamedTuple):
    hits: int
    refusal: Refusal | None
    failures: list[str]  # as another Zakros reports them
    partial: bool = False  # the server stopped early, and keeps the hits that it had by then


def read_request(members: Members) -> SearchRequest:
    (query_choice,) = members[QUERY]
    return SearchRequest(
        query_choice,
        ber.read_text(members[_SET_NAME]),
        ber.read_boolean(members[_REPLACE]),
        common.read_texts(members[_DATABASES]),
        ber.read_integer(members[_SMALL_BOUND]),
        ber.read_integer(members[_LARGE_BOUND]),
        ber.read_integer(members[_MEDIUM_NUMBER]),
        present.read_form(members, _SMALL_NAMES),
        present.read_form(members, _MEDIUM_NAMES),
        common.read_via(members),
    )


def request(
    set_name: str, databases: Sequence[str], rpn: Rpn, via: Sequence[str] = (), encode: query.Encode | None = None
) -> bytes:
    """It asks for the count alone."""
    return ber.group(
        common.SEARCH,
        ber.integer(_SMALL_BOUND, 0),
        ber.integer(_LARGE_BOUND, 1),
        ber.integer(_MEDIUM_NUMBER, 0),
        ber.boolean(_REPLACE, True),
        ber.text(_SET_NAME, set_name),
        common.database_names(_DATABASES, databases),
        ber.group(QUERY, query.rpn_query(rpn, encode)),
        common.via_info(via),
    )


def response(reference: bytes, hits: int, page: Page | None, failures: Sequence[Failure], version: int) -> bytes:
    if page is None and not failures and not reference:
        return _count_alone(hits)
    return _response(reference, hits, page, failures, version)


@lru_cache(maxsize=4096)
def _count_alone(hits: int) -> bytes:
    return _response(b"", hits, None, (), 3)


def _response(reference: bytes, hits: int, page: Page | None, failures: Sequence[Failure], version: int) -> bytes:
    page = page or Page(1 if hits else 0)  # a search that succeeds has a present status, with records or without
    return ber.group(
        common.SEARCH + 1,
        reference,
        ber.integer(_HITS, hits),
        present.page_counts(page),
        ber.boolean(_SUCCEEDED, True),
        present.page_records(page, version),
        _failure_report(failures) if failures and version >= 3 else b"",
    )


def refusal(reference: bytes, fault: Diagnostic, version: int) -> bytes:
    return ber.group(
        common.SEARCH + 1,
        reference,
        ber.integer(_HITS, 0),
        present.page_counts(Page(0)),
        ber.boolean(_SUCCEEDED, False),
        ber.integer(_SET_STATUS, _NO_SET),
        present.request_fault(fault, version),
    )


def read_response(members: Members) -> SearchResponse:
    hits = ber.read_integer(members[_HITS])
    if hits < 0:
        raise ValueError(hits)
    fault = present.read_request_fault(members)
    if fault is None and not ber.read_boolean(members[_SUCCEEDED]):
        fault = Refusal(100)
    partial = hits > 0 and _SET_STATUS in members and ber.read_integer(members[_SET_STATUS]) in (_SUBSET, _INTERIM)
    failures = common.read_text_infos(members.get(_ADDITIONAL_INFO, []), _FAILED)
    return SearchResponse(hits, None if partial else fault, failures, partial)


def _failure_report(failures: Sequence[Failure]) -> bytes:
    """As SearchResult-1, which YAZ's clients show, and as plain text."""
    report = ber.group(ber.SEQUENCE, *map(_subquery, failures))
    texts = (common.text_info(f"{_FAILED}{collection}: {fault}") for collection, fault in failures)
    return ber.group(_ADDITIONAL_INFO, common.external_info(_SEARCH_RESULT_1, report), *texts)


def _subquery(failure: Failure) -> bytes:
    cause = ber.group(_QUERY_TERM, ber.text(query.GENERAL_TERM, str(failure.diagnostic)))
    return ber.group(
        ber.SEQUENCE,
        ber.text(_SUBQUERY_ID, failure.collection),
        ber.boolean(_FULL_QUERY, False),
        ber.group(_SUBQUERY_EXPRESSION, ber.group(_TERM_EXPRESSION, cause)),
        ber.integer(_SUBQUERY_COUNT, 0),
    )
