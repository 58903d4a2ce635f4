"""One client's conversation: bytes in, bytes out, and no I/O."""

import logging
import time
from collections.abc import Callable
from typing import Any

from catalog.diagnostics import Diagnostic
from catalog.service import Served, Service
from zserver import ber, charsets
from zserver.operations import Call, Operations
from zserver.pdu import common, present, scan, search, session, sets
from zserver.pdu.common import Members
from zserver.pdu.session import CloseReason, Init, Option
from zserver.retrieval import Agreement

_VERSION = 3
# A chain of operators nests one level for each, so what a request may hold follows `limits.query_clauses`.
_DEPTH_PER_CLAUSE, _VALUES_PER_CLAUSE = 10, 100
_LEAST_CLAUSES = 100
_REQUESTS: dict[int, tuple[str, Callable[[Members], Any]]] = {
    common.INIT: ("init", session.read_init),
    common.SEARCH: ("search", search.read_request),
    common.PRESENT: ("present", present.read_request),
    common.SCAN: ("scan", scan.read_request),
    common.SORT: ("sort", sets.read_sort_request),
    common.DELETE: ("delete", sets.read_delete_request),
    common.EXTENDED: ("extended", dict),
    common.TRIGGER: ("trigger", dict),
    common.CLOSE: ("close", dict),
}

_log = logging.getLogger(__name__)


class Association:
    def __init__(self, service: Service, peer: str) -> None:
        self.closed = False  # then the connection ends, once the last response is sent
        self._service = service
        self._peer = peer
        self._framer = ber.Framer()
        self._operations: Operations | None = None

    @property
    def unread_bytes(self) -> int:
        return len(self._framer)

    def receive(self, data: bytes) -> None:
        self._framer.feed(data)

    async def respond(self) -> bytes | None:
        """The response to the oldest request, or None until one has come whole. A few requests have b""."""
        began = time.perf_counter()
        limits = self._service.directory.config.limits
        clauses = max(limits.query_clauses, _LEAST_CLAUSES)
        operation, call = "unknown", Call()
        try:
            pdu = self._framer.next(limits.request_bytes, _VALUES_PER_CLAUSE * clauses)
            if pdu is None:
                return None
            tag, content = ber.parse(pdu, _DEPTH_PER_CLAUSE * clauses, _VALUES_PER_CLAUSE * clauses)
            if tag not in _REQUESTS:
                raise ber.Malformed(f"message type {tag} is no request that we take")
            operation, read = _REQUESTS[tag]
            try:
                members = dict(content)
                call.reference = common.reference(members)
                request = read(members)
            except ber.WRONG_SHAPE:
                raise ber.Malformed(f"the {operation} request lacks a part, or has a wrong one") from None
            response = await self._answer(tag, request, call)
        except ber.Malformed as error:
            call.detail, call.outcome = str(error), "protocol-error"
            response = self.close(CloseReason.PROTOCOL_ERROR, str(error), call.reference)
        seconds = time.perf_counter() - began
        self._service.report(Served("z3950", operation, self._peer, call.detail, call.outcome, seconds))
        return response

    async def read_ahead(self) -> None:
        """Call it after sending a response, if no request is waiting."""
        if self._operations:
            await self._operations.read_ahead()

    def close(self, reason: CloseReason, message: str = "", reference: bytes = b"") -> bytes:
        self.closed = True
        self._operations = None
        return session.close(reason, message, reference)

    async def _answer(self, tag: int, request: Any, call: Call) -> bytes:
        if tag == common.INIT:
            return self._init(request, call)
        if tag == common.CLOSE:
            return self.close(CloseReason.FINISHED, reference=call.reference)
        if (operations := self._operations) is None:
            raise ber.Malformed("Init must come first")
        try:
            match tag:
                case common.SEARCH:
                    return await operations.search(request, call)
                case common.PRESENT:
                    return await operations.present(request, call)
                case common.SCAN:
                    return await operations.scan(request, call)
                case common.SORT:
                    return await operations.sort(request, call)
                case common.DELETE:
                    return operations.delete(request, call)
                case common.TRIGGER:  # it asks to cancel an operation that has already been answered
                    return b""
            raise Diagnostic("extended-service")
        except Diagnostic as diagnostic:
            fault = diagnostic
        except Exception:
            _log.exception("Z39.50 request failed: %r", call.detail)
            fault = Diagnostic("internal-fault")
        call.outcome = fault.kind
        return _refusal(tag, request, call.reference, fault, operations)

    def _init(self, asked: Init, call: Call) -> bytes:
        most = self._service.directory.config.limits.message_bytes
        preferred, exceptional = (
            min(size, most) if size > 0 else most for size in (asked.preferred_size, asked.exceptional_size)
        )
        codec, negotiation = charsets.select(asked.negotiation) if asked.negotiation else (None, None)
        options = asked.options & set(Option)
        if negotiation is None:
            options.discard(Option.NEGOTIATION)
        if asked.version:
            agreed = Agreement(
                asked.version, preferred, exceptional, codec, bool(negotiation and negotiation.records_too)
            )
            self._operations = Operations(self._service, agreed, asked.credentials)
            call.detail = f"version {asked.version}"
        else:
            self.closed, call.outcome = True, "unknown-version"
        answer = Init(asked.version or _VERSION, options, preferred, exceptional, None, negotiation, not self.closed)
        return session.init_response(call.reference, answer)


def _refusal(tag: int, request: Any, reference: bytes, fault: Diagnostic, operations: Operations) -> bytes:
    version = operations.agreed.version
    match tag:
        case common.SEARCH:
            return search.refusal(reference, fault, version)
        case common.PRESENT:
            return present.response(reference, present.Page(0, fault=fault), version)
        case common.SCAN:
            return scan.refusal(reference, fault, version)
        case common.SORT:
            return sets.sort_refusal(reference, fault, request.output in operations.sets, version)
    return session.extended_refusal(reference, fault, version)
