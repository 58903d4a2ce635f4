"""What an open association can do: Search, Present, Scan, Sort and Delete."""

import time
from dataclasses import replace
from typing import NamedTuple

from attrsets import cql, pqf
from attrsets.rpn import Rpn, Term, to_search
from attrsets.rpn_terms import interpret, sort_key, term_scans
from attrsets.scan_window import window
from catalog.description import Description
from catalog.diagnostics import Diagnostic
from catalog.service import Service
from zserver import ber, charsets, explain
from zserver.charsets import Charset
from zserver.databases import Databases, names_explain
from zserver.pdu import present, query, scan, search, sets
from zserver.pdu.present import Form, Page, PresentRequest
from zserver.pdu.scan import ScanRequest
from zserver.pdu.search import SearchRequest
from zserver.result_sets import Explained, Found, ResultSets
from zserver.retrieval import ENVELOPE_BYTES, Agreement, Retrieval

_MOST_READ_AHEAD = 25
_READ_AHEAD_SECONDS = 0.1  # a later Present reads afresh, and so learns of a record deleted meanwhile
_LONGEST_DETAIL = 500


class Call:
    """One request: its encoded reference id, and what the log is to say of it."""

    __slots__ = ("detail", "outcome", "reference")

    def __init__(self) -> None:
        self.reference = b""
        self.detail = ""
        self.outcome = "ok"


class _PageAsked(NamedTuple):
    wanted: int
    form: Form
    reserved: int


class _ReadAhead(NamedTuple):
    found: Found
    asked: _PageAsked
    page: Page
    expires: float


class Operations:
    """Each method answers one request, or raises the Diagnostic that refuses it."""

    def __init__(self, service: Service, agreed: Agreement, credentials: tuple[str, str] | None) -> None:
        self.agreed = agreed
        self.sets = ResultSets()
        self._service = service
        self._databases = Databases(service.directory, credentials)
        self._retrieval = Retrieval(service, agreed)
        self._habit: _PageAsked | None = None  # the first page that this client asked of its last search
        self._unread: Found | None = None
        self._ahead: _ReadAhead | None = None

    async def search(self, request: SearchRequest, call: Call) -> bytes:
        call.detail = "+".join(request.databases)[:_LONGEST_DETAIL]
        if not request.replace and request.set_name in self.sets:
            raise Diagnostic("result-set-exists", request.set_name)
        if self._ahead:
            self._habit = self._ahead = None
        try:
            found = await self._find(request, call)
        finally:
            self.sets.delete(request.set_name)  # not sooner: it may be an operand
        self.sets.put(request.set_name, found, self._service.directory.config.limits.result_sets)
        wanted, form = request.piggyback(found.count)
        page = None
        if wanted > 0:
            page = await self._retrieval.page(found, 1, wanted, form, len(call.reference))
        elif isinstance(found, Found) and found.count and not found.description.remote:
            self._unread = found
        failures = found.results.failures if isinstance(found, Found) else ()
        return search.response(call.reference, found.count, page, failures, self.agreed.version)

    async def _find(self, request: SearchRequest, call: Call) -> Found | Explained:
        limits = self._service.directory.config.limits
        if names_explain(request.databases):
            asked = query.read_query(request.query, Charset().decode, limits.query_clauses)
            return Explained(explain.search(asked, self._service, await self._databases.reader()))
        source, marc8 = await self._databases.open(request.databases)
        description = source.describe()
        asked = query.read_query(request.query, self._charset(description, marc8).decode, limits.query_clauses)
        call.detail += " " + (asked if isinstance(asked, str) else pqf.write(asked))[:_LONGEST_DETAIL]
        if isinstance(asked, str):
            wanted = cql.parse(asked, description, limits)
        else:
            wanted = to_search(asked, description, self.sets.operand)
        results = await source.search(replace(wanted, via=request.via) if request.via else wanted)
        return Found(results, description, marc8)

    async def read_ahead(self) -> None:
        """Makes the page that the client is likely to ask for, while the search response travels."""
        found, self._unread = self._unread, None
        if found and (asked := self._habit):
            page = await self._retrieval.page(found, 1, *asked)
            if not page.fault:
                self._ahead = _ReadAhead(found, asked, page, time.monotonic() + _READ_AHEAD_SECONDS)

    async def present(self, request: PresentRequest, call: Call) -> bytes:
        call.detail = f"{request.set_name[:_LONGEST_DETAIL]} {request.start}+{request.wanted}"
        if request.unsupported:
            raise Diagnostic(request.unsupported)
        found = self.sets.get(request.set_name)
        asked = _PageAsked(request.wanted, request.form, len(call.reference))
        page = self._first_page(found, asked) if request.start == 1 else None
        page = page or await self._retrieval.page(found, request.start, *asked)
        if page.fault:
            raise page.fault
        return present.response(call.reference, page, self.agreed.version)

    def _first_page(self, found: Found | Explained, asked: _PageAsked) -> Page | None:
        """The page read ahead, if it is this one. It also learns what to read ahead next time."""
        ahead, self._ahead = self._ahead, None
        if asked.wanted < found.count or not self._habit or self._habit.form != asked.form:
            # A client that knows of few hits asks for just those, which says nothing of its usual page.
            self._habit = asked if asked.wanted <= _MOST_READ_AHEAD else None
        if not ahead or ahead.found is not found or time.monotonic() > ahead.expires or asked[1:] != ahead.asked[1:]:
            return None
        # One record asked for alone is allowed a larger size, so it is not the same as the only one of ten.
        whole_set = min(asked.wanted, ahead.asked.wanted) >= found.count > 1
        return ahead.page if asked.wanted == ahead.asked.wanted or whole_set else None

    async def scan(self, request: ScanRequest, call: Call) -> bytes:
        call.detail = "+".join(request.databases)[:_LONGEST_DETAIL]
        if names_explain(request.databases):
            raise Diagnostic("unsupported-index", f"{explain.DATABASE} has no term lists")
        source, marc8 = await self._databases.open(request.databases)
        description = source.describe()
        start = self._start_term(request, self._charset(description, marc8))
        call.detail += " " + pqf.write(Rpn(request.attribute_set, [start]))[:_LONGEST_DETAIL]
        scans = term_scans(interpret(start.attributes, request.attribute_set), start.text, description)
        if request.step:
            raise Diagnostic("scan-step", request.step)
        if request.wanted < 0:
            raise Diagnostic("scan-malformed", f"{request.wanted} terms")
        scans = [replace(one, via=request.via) for one in scans]
        most = self._service.directory.config.limits.scan_terms
        headings, position = await window(source, scans, request.wanted, request.position, most)
        codec = self.agreed.codec or (charsets.MARC8 if marc8 else "utf-8")
        entries: list[bytes] = []
        room = self.agreed.preferred_size - ENVELOPE_BYTES - len(call.reference)
        for heading in headings:
            texts = charsets.encode(heading.term, codec), charsets.encode(heading.display, codec)
            entry = scan.entry(*texts, heading.records)
            room -= len(entry)
            if room < 0 and entries:
                return scan.response(call.reference, entries, position, scan.MESSAGE_FULL)
            entries.append(entry)
        status = scan.SUCCESS if len(entries) == request.wanted else scan.LIST_ENDED
        return scan.response(call.reference, entries, position, status)

    @staticmethod
    def _start_term(request: ScanRequest, charset: Charset) -> Term:
        try:
            return query.read_term(request.start, charset.decode)
        except ber.WRONG_SHAPE:
            raise Diagnostic("scan-malformed", "the start term is not well formed") from None

    async def sort(self, request: sets.SortRequest, call: Call) -> bytes:
        call.detail = request.output[:_LONGEST_DETAIL]
        limits = self._service.directory.config.limits
        if len(request.inputs) > 1:
            raise Diagnostic("sort-several-sets", len(request.inputs))
        if not request.inputs or not request.output:
            raise Diagnostic("sort-no-set")
        if len(request.keys) > limits.sort_keys:
            raise Diagnostic("too-many-sort-keys", limits.sort_keys)
        found = self.sets.get(request.inputs[0])
        if isinstance(found, Explained):
            raise Diagnostic("sort-unsupported", explain.DATABASE)
        keys = [sort_key(*sets.read_sort_key(key), found.description) for key in request.keys]
        fields = [key.field for key in keys]
        if repeated := next((field for field in fields if fields.count(field) > 1), None):
            raise Diagnostic("repeated-sort-key", repeated)
        results = await found.results.sorted(keys) if keys else found.results
        self.sets.put(request.output, replace(found, results=results), limits.result_sets)
        return sets.sort_response(call.reference)

    def delete(self, names: list[str] | None, call: Call) -> bytes:
        call.detail = "all" if names is None else " ".join(names)[:_LONGEST_DETAIL]
        if names is None:
            self.sets.clear()
        return sets.delete_response(call.reference, [(name, self.sets.delete(name)) for name in names or ()])

    def _charset(self, description: Description, marc8: frozenset[str]) -> Charset:
        if self.agreed.codec:
            return Charset(self.agreed.codec)
        return Charset("utf-8", charsets.MARC8 if marc8 else description.legacy_charset)
