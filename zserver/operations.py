"""What an open association can do: Search, Present, Scan, Sort and Delete."""

import asyncio
from dataclasses import replace

from zakros.attrsets import cql
from zakros.attrsets.rpn import Rpn, Term, to_search
from zakros.attrsets.rpn_terms import interpret, sort_key, term_scans
from zakros.attrsets.scan_window import window
from zakros.config.configuration import Config
from zakros.model.description import Description
from zakros.model.diagnostics import Diagnostic
from zakros.server.service import Service
from zakros.zserver import ber, charsets, explain
from zakros.zserver.call import Call
from zakros.zserver.charsets import Charset
from zakros.zserver.databases import Databases, names_explain
from zakros.zserver.pdu import present, query, scan, search, sets
from zakros.zserver.pdu.present import PresentRequest
from zakros.zserver.pdu.scan import ScanRequest
from zakros.zserver.pdu.search import SearchRequest
from zakros.zserver.read_ahead import PageAsked, ReadAhead
from zakros.zserver.result_sets import Explained, Found, ResultSets
from zakros.zserver.retrieval import ENVELOPE_BYTES, Agreement, Retrieval


class Operations:
    """Each method answers one request, or raises the Diagnostic that refuses it."""

    def __init__(
        self, service: Service, agreed: Agreement, credentials: tuple[str, str] | None, long_work: asyncio.Semaphore
    ) -> None:
        self.agreed = agreed
        self.sets = ResultSets()
        self.ahead = ReadAhead()
        self._service = service
        self._databases = Databases(service.directory, credentials)
        self._retrieval = Retrieval(service, agreed, long_work)
        self._unread: tuple[Found, Config] | None = None

    async def search(self, request: SearchRequest, call: Call) -> bytes:
        call.subject = "+".join(request.databases)
        if not request.replace and request.set_name in self.sets:
            raise Diagnostic("result-set-exists", request.set_name)
        self.ahead.drop()
        self._unread = None
        try:
            found = await self._find(request, call)
        except Diagnostic:
            self.sets.delete(request.set_name)  # not sooner: it may be an operand
            raise
        self.sets.put(request.set_name, found, call.config.limits.result_sets)
        call.hits = found.count
        wanted, form = request.piggyback(found.count)
        page = None
        if wanted > 0:
            page = await self._retrieval.page(found, 1, PageAsked(wanted, form, len(call.reference)), call.config)
            call.outcome = page.fault.kind if page.fault else call.outcome
        elif isinstance(found, Found) and found.count and not found.description.remote:
            self._unread = found, call.config
        failures = found.results.failures if isinstance(found, Found) else ()
        return search.response(call.reference, found.count, page, failures, self.agreed.version)

    async def _find(self, request: SearchRequest, call: Call) -> Found | Explained:
        limits = call.config.limits
        if names_explain(request.databases):
            call.query = query.read_query(request.query, Charset().decode, limits.query_clauses)
            return Explained(explain.search(call.query, self._service, await self._databases.reader()))
        source, marc8 = await self._databases.open(request.databases)
        description = source.describe()
        call.query = query.read_query(request.query, self._charset(description, marc8).decode, limits.query_clauses)
        if isinstance(call.query, str):
            wanted = cql.parse(call.query, description, limits)
        else:
            wanted = to_search(call.query, description, self.sets.operand)
        results = await source.search(replace(wanted, via=request.via) if request.via else wanted)
        return Found(results, description, marc8, results.count)

    async def read_ahead(self) -> None:
        """Makes the page that the client is likely to ask for next."""
        unread, self._unread = self._unread, None
        if unread and (asked := self.ahead.habit):
            found, config = unread
            page = await self._retrieval.page(found, 1, asked, config)
            if not page.fault:
                self.ahead.keep(found, asked, page)

    def present_at_once(self, request: PresentRequest, call: Call) -> bytes | None:
        """The response, if its page was read ahead."""
        call.subject = f"{request.set_name} {request.start}+{request.wanted}"
        if request.start != 1 or request.unsupported or request.set_name not in self.sets:
            return None
        asked = PageAsked(request.wanted, request.form, len(call.reference))
        page = self.ahead.take(self.sets.get(request.set_name), asked)
        return page and present.response(call.reference, page, self.agreed.version)

    async def present(self, request: PresentRequest, call: Call) -> bytes:
        if response := self.present_at_once(request, call):
            return response
        if request.unsupported:
            raise Diagnostic(request.unsupported)
        asked = PageAsked(request.wanted, request.form, len(call.reference))
        page = await self._retrieval.page(self.sets.get(request.set_name), request.start, asked, call.config)
        if page.fault:
            raise page.fault
        return present.response(call.reference, page, self.agreed.version)

    async def scan(self, request: ScanRequest, call: Call) -> bytes:
        call.subject = "+".join(request.databases)
        if names_explain(request.databases):
            raise Diagnostic("unsupported-index", f"{explain.DATABASE} has no term lists")
        source, marc8 = await self._databases.open(request.databases)
        description = source.describe()
        start = self._start_term(request, self._charset(description, marc8))
        call.query = Rpn(request.attribute_set, [start])
        scans = term_scans(interpret(start.attributes, request.attribute_set), start.text, description)
        if request.step:
            raise Diagnostic("scan-step", request.step)
        if request.wanted < 0:
            raise Diagnostic("scan-malformed", f"{request.wanted} terms")
        scans = [replace(one, via=request.via) for one in scans]
        most = call.config.limits.scan_terms
        headings, position = await window(source, scans, request.wanted, request.position, most)
        codec = self.agreed.codec or (charsets.MARC8 if marc8 else "utf-8")
        entries: list[bytes] = []
        room = self.agreed.preferred_size - ENVELOPE_BYTES - len(call.reference)
        for heading in headings:
            texts = charsets.encode(heading.term, codec), charsets.encode(heading.with_references, codec)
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
        call.subject = request.output
        limits = call.config.limits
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
        self.sets.put(request.output, Found(results, found.description, found.marc8, results.count), limits.result_sets)
        return sets.sort_response(call.reference)

    def delete(self, names: list[str] | None, call: Call) -> bytes:
        call.subject = "all" if names is None else " ".join(names)
        if names is None:
            self.sets.clear()
        return sets.delete_response(call.reference, [(name, self.sets.delete(name)) for name in names or ()])

    def _charset(self, description: Description, marc8: frozenset[str]) -> Charset:
        if self.agreed.codec:
            return Charset(self.agreed.codec)
        return Charset("utf-8", charsets.MARC8 if marc8 else description.legacy_charset)
