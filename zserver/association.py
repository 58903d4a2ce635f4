"""One client's conversation: bytes in, bytes out, and no I/O."""

import asyncio
import logging
import time
from typing import Any

from zakros.model.diagnostics import Diagnostic
from zakros.server.service import Service
from zakros.zserver import ber, charsets, requests
from zakros.zserver.call import Call
from zakros.zserver.operations import Operations
from zakros.zserver.pdu import common, present, scan, search, session, sets
from zakros.zserver.pdu.session import CloseReason, Init, Option
from zakros.zserver.retrieval import Agreement

_VERSION = 3
# A chain of operators nests one level for each, so what a request may hold follows `limits.query_clauses`.
_DEPTH_PER_CLAUSE, _VALUES_PER_CLAUSE = 10, 100
_LEAST_CLAUSES = 100
_MOST_BYTES_READ_ON_LOOP = 8192
_NEW_WORK = frozenset({common.SEARCH, common.SCAN, common.SORT})  # a Present finishes what was admitted

_log = logging.getLogger(__name__)


class Association:
    def __init__(self, service: Service, peer: str, long_work: asyncio.Semaphore) -> None:
        """All associations share `long_work`, which bounds the large requests and pages in memory at one time."""
        self.closed = False  # then the connection ends, once the last response is sent
        self._service = service
        self._config = service.directory.config  # as of the last request
        self._peer = peer
        self._long_work = long_work
        self._framer = ber.Framer()
        self._operations: Operations | None = None
        self._unreported: list[Call] = []
        self.join_backlog()

    @property
    def unread_bytes(self) -> int:
        return len(self._framer)

    def receive(self, data: bytes) -> None:
        self._framer.feed(data)
        self.join_backlog()

    def join_backlog(self) -> None:
        """The next request starts its wait now: until now it waited for this client's earlier ones."""
        self._ticket = self._service.backlog.ticket()

    def respond_at_once(self, data: bytes) -> bytes | None:
        """The response, if `data` is just the Present whose page was read ahead. Otherwise pass it to `receive`."""
        operations = self._operations
        if not (operations and operations.ahead.ready) or len(self._framer):
            return None
        if (request := requests.short_present(data)) is None:
            return None
        call = Call(self._config)
        call.operation, call.reference = request.operation, request.reference
        response = operations.present_at_once(request.content, call)
        if response:
            self._answered(call)
        return response

    async def respond(self) -> bytes | None:
        """The response to the oldest request, or None until one has come whole. A few requests have b""."""
        self._config = self._service.directory.config
        call = Call(self._config)
        limits = call.config.limits
        clauses = max(limits.query_clauses, _LEAST_CLAUSES)
        most_depth, most_values = _DEPTH_PER_CLAUSE * clauses, _VALUES_PER_CLAUSE * clauses
        try:
            while (pdu := self._framer.next(limits.request_bytes, most_values, in_turns=True)) is None:
                if not self._framer.behind:
                    return None
                await asyncio.sleep(0)
            if len(pdu) <= _MOST_BYTES_READ_ON_LOOP:
                request = requests.read(pdu, most_depth, most_values)
            else:
                async with self._long_work:
                    request = await asyncio.to_thread(requests.read, pdu, most_depth, most_values)
            call.operation, call.reference = request.operation, request.reference
            response = await self._answer(request.tag, request.content, call)
        except ber.Malformed as error:
            call.subject, call.outcome = str(error), "protocol-error"
            response = self.close(CloseReason.PROTOCOL_ERROR, str(error), call.reference)
        self._answered(call)
        return response

    async def read_ahead(self) -> None:
        """Call it after sending a response, if no request is waiting."""
        if self._operations:
            await self._operations.read_ahead()

    def report(self) -> None:
        """Logs the requests answered so far. It is a step of its own so that no response waits for it."""
        calls, self._unreported = self._unreported, []
        for call in calls:
            self._service.report(call.served(self._peer))

    def _answered(self, call: Call) -> None:
        call.seconds = time.perf_counter() - call.began
        self._unreported.append(call)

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
            if tag in _NEW_WORK and not self._service.backlog.admits(self._ticket, call.config.limits):
                if tag == common.SEARCH and request.replace:
                    operations.sets.delete(request.set_name)  # or a Present would give the search before
                raise Diagnostic("overloaded")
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
        most = call.config.limits.message_bytes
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
            self._operations = Operations(self._service, agreed, asked.credentials, self._long_work)
            call.subject = f"version {asked.version}"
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
