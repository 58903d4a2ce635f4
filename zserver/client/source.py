"""Another server's Z39.50 database as a `Source`."""

import asyncio
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial

from zakros.attrsets import bib1
from zakros.attrsets.rpn import Rpn, Term
from zakros.attrsets.rpn_terms import Attribute
from zakros.attrsets.rpn_writer import to_rpn, use_of
from zakros.config.settings.limits import Limits
from zakros.config.settings.source import SourceSettings
from zakros.model.description import Description
from zakros.model.diagnostics import Diagnostic
from zakros.model.query import Clause, Or, Query
from zakros.model.record import Record
from zakros.model.results import Failure, Heading, Hit, ScanResult, SortKey
from zakros.model.rewriting import rewritten
from zakros.model.source import Scan, Search
from zakros.zserver import explain
from zakros.zserver.client import explain as client_explain
from zakros.zserver.client.link import Broken, Link, Links, diagnostic_of
from zakros.zserver.client.records import record_of
from zakros.zserver.pdu import common, present, scan, search, session, sets
from zakros.zserver.pdu.common import Refusal
from zakros.zserver.pdu.present import Form, Retrieved
from zakros.zserver.pdu.search import SearchResponse
from zakros.zserver.pdu.session import Option

_SET = "default"
_FORMS = (
    *(Form(syntax, "F") for syntax in (present.MARC21, present.UNIMARC, present.XML, present.SUTRS)),
    Form(present.MARC21),
    Form(),
)
_WRONG_FORM = (24, 25, 26, 227, 238, 239)
_RANKED = Attribute(bib1.RELATION, 102)
_SET_IS_GONE = (27, 30)
_MOST_EXPLAIN_RECORDS = 200
_MOST_ASKED_AT_ONCE = 100
_ZEBRA_SORTS = 1_000  # it leaves the rest of a larger set as it was, and reports success
_FIRST, _COMPLETE = Attribute(bib1.POSITION, 1), Attribute(bib1.COMPLETENESS, 3)
_SPARE = {117: _RANKED, 123: _RANKED, 119: _FIRST}  # by the diagnostic that may refuse it
_NO_CHARSET = "it names no character set and was asked in UTF-8; if it takes another, set charset in [source]"
_WHOLE_VALUES = (_FIRST, Attribute(bib1.STRUCTURE, 1), _COMPLETE)


class Z3950Server:
    """What `zakros.search.remote.connection` asks of Z39.50."""

    def __init__(self, settings: SourceSettings, limits: Limits) -> None:
        self._links = Links(settings, limits.remote_reply_bytes)

    async def discover(self) -> list[Description]:
        async with self._links.deadline():
            return [await self._links.use(self._discover)]

    def source(self, description: Description | None) -> "Z3950Source":
        return Z3950Source(self._links, description or client_explain.description())

    async def close(self) -> None:
        self._links.close()

    async def _discover(self, link: Link) -> Description:
        is_zakros = link.agreed.implementation == session.IMPLEMENTATION
        databases = [name.removesuffix(".marc8") if is_zakros else name for name in self._links.databases]
        everything = is_zakros and "default" in map(str.lower, databases)
        await self._check_databases(link)
        records: list[Retrieved] = []
        for category in ("DatabaseInfo", "AttributeDetails"):
            query = client_explain.query(category, [] if everything else databases)
            found = await _search(link, [explain.DATABASE], query)
            # Zebra has its attributes only as XML.
            for syntax in (present.EXPLAIN, present.XML) if found.hits and not found.refusal else ():
                entries = await _present(link, 0, min(found.hits, _MOST_EXPLAIN_RECORDS), Form(syntax, "F"))
                if isinstance(entries, list) and (sent := [one for one in entries if isinstance(one, Retrieved)]):
                    records += sent
                    break
        return client_explain.description(records, is_zakros)

    async def _check_databases(self, link: Link) -> None:
        """So that a wrong name or login shows when the source is connected, and not at a reader's first search."""
        probe = Rpn(bib1.OID, [Term((Attribute(bib1.USE, 4),), "zakros")])
        refusal = (await _search(link, self._links.databases, probe)).refusal
        if refusal and refusal.condition in (109, 235, 236, 1011):
            raise diagnostic_of(refusal)


class Z3950Source:
    """Hits and failures have no collection's name."""

    def __init__(self, links: Links, description: Description) -> None:
        self.links = links
        self.form = _FORMS[0]  # the last that worked
        self._description = description
        self._refused: set[Attribute] = set()  # of those that change no hit
        self._reads_utf8 = False  # it has not said so, but has found a word outside ASCII

    def describe(self) -> Description:
        return self._description

    async def search(self, search: Search) -> "Z3950Results":
        held = object()
        async with self.links.deadline():
            hits, causes = await self.links.use(lambda link: self.run(link, search, held))
        failures = [Failure("", self.links.without_password(cause)) for cause in causes]
        return Z3950Results(self, search, held, hits, failures)

    async def scan(self, wanted: Scan) -> ScanResult:
        use = Attribute(bib1.USE, use_of(wanted.field, self._description))
        start = Term((use,) if wanted.words else (use, *_WHOLE_VALUES), wanted.start)
        size = wanted.before + wanted.after

        async def ask(link: Link) -> tuple[list[Heading], int | None]:
            if Option.SCAN not in link.agreed.options:
                raise Diagnostic("unsupported-index", "it has no term lists")
            request = scan.request(
                self.links.databases, start, size, wanted.before + 1, _via(link, wanted.via), link.encode
            )
            response = await link.ask(request, common.SCAN, scan.read_response)
            if response.refusal:
                raise diagnostic_of(response.refusal)
            headings = [
                Heading(link.decode(term), link.decode(shown), max(count, 0)) for term, shown, count in response.entries
            ]
            return headings, response.position

        async with self.links.deadline():
            headings, position = await self.links.use(ask)
        cut = wanted.before if position is None else max(position - 1, 0)
        return ScanResult(headings[max(cut - wanted.before, 0) : cut], headings[cut : cut + wanted.after])

    async def run(self, link: Link, wanted: Search, held: object) -> tuple[int, list[Diagnostic]]:
        """The count, and what may be amiss with it. Leaves the results on the link, which then holds `held`."""
        query = rewritten(wanted.query, partial(_without_unspellable, link)) if link.codec else wanted.query
        whole, refused = to_rpn(query, self._description, wanted.ranked), set(self._refused)
        stated = self.links.settings.attribute_values
        found = await _search(link, self.links.databases, rpn := _as_wanted(whole, refused, stated), wanted.via)
        while found.refusal and (spare := _SPARE.get(found.refusal.condition)):
            if (plainer := _as_wanted(whole, refused := refused | {spare}, stated)) == rpn:
                break
            found = await _search(link, self.links.databases, rpn := plainer, wanted.via)
            if not found.refusal:
                self._refused.add(spare)
        if found.refusal:
            raise diagnostic_of(found.refusal)
        if wanted.sort and found.hits > 1:
            await self._sort(link, wanted.sort, found.hits)
        link.holds = held
        causes = [Diagnostic("database-offline", text) for text in found.failures]
        if found.partial:
            causes.append(Diagnostic("partial-result", "it stopped before the search was done"))
        terms = [step.text for step in rpn.steps if isinstance(step, Term)]
        if not (link.codec or self._reads_utf8 or all(map(str.isascii, terms))):
            self._reads_utf8 = found.hits > 0 and len(terms) == 1
            causes += [] if found.hits else [Diagnostic("partial-result", _NO_CHARSET)]
        return found.hits, causes

    async def _sort(self, link: Link, keys: Sequence[SortKey], hits: int) -> None:
        fields = ", ".join(key.field for key in keys)
        if Option.SORT not in link.agreed.options or ("Zebra" in link.agreed.implementation and hits > _ZEBRA_SORTS):
            raise Diagnostic("sort-unsupported", fields)
        request = sets.sort_request(_SET, [(use_of(key.field, self._description), key.descending) for key in keys])
        if await link.ask(request, common.SORT, sets.read_sort_refusal):
            raise Diagnostic("sort-unsupported", fields)


class Z3950Results:
    """A later page repeats the search if its connection has gone. A record once fetched keeps its place."""

    def __init__(self, source: Z3950Source, search: Search, held: object, count: int, failures: list[Failure]) -> None:
        self.count = count
        self.failures = failures
        self._source = source
        self._search = search
        self._held = held
        self._fetched: dict[int, Record | Diagnostic] = {}

    async def fetch(self, start: int, count: int) -> list[Hit]:
        positions = range(start, min(start + count, self.count))
        links = self._source.links
        async with links.deadline():
            # A server may send fewer records than it is asked for.
            while missing := [position for position in positions if position not in self._fetched]:
                wanted = min(missing[-1] - missing[0] + 1, _MOST_ASKED_AT_ONCE)
                entries = await links.use(partial(self._page, start=missing[0], wanted=wanted), self._held)
                records = await asyncio.to_thread(self._read, entries[:wanted])
                for position, record in enumerate(records, missing[0]):
                    self._fetched.setdefault(position, record)
        return [Hit("", self._fetched[position]) for position in positions]

    async def sorted(self, keys: Sequence[SortKey], language: str | None = None) -> "Z3950Results":
        return await self._source.search(replace(self._search, sort=tuple(keys), language=language))

    async def facets(self, names: Sequence[str], limit: int, language: str | None = None) -> dict[str, list[Heading]]:
        return {}

    async def merge_keys(self, count: int) -> None:
        return None

    async def _page(self, link: Link, start: int, wanted: int) -> list[Retrieved | Refusal]:
        """At least one entry, in the best form that the server turns out to have."""
        if link.holds is not self._held:
            await self._repeat(link)
        first_answer = None
        for form in dict.fromkeys((self._source.form, *_FORMS)):
            answer = await _present(link, start, wanted, form)
            if isinstance(answer, Refusal) and answer.condition in _SET_IS_GONE:
                await self._repeat(link)
                answer = await _present(link, start, wanted, form)
            entries = answer if isinstance(answer, list) else [answer]
            if not all(isinstance(entry, Refusal) and entry.condition in _WRONG_FORM for entry in entries):
                self._source.form = form
                break
            first_answer = first_answer or answer
        else:
            answer = first_answer or answer
        if isinstance(answer, Refusal):
            raise diagnostic_of(answer)
        return answer

    async def _repeat(self, link: Link) -> None:
        hits, _ = await self._source.run(link, self._search, self._held)
        if hits != self.count:
            link.holds = None
            raise Diagnostic("result-set-evicted", "the records have changed since the search")

    def _read(self, entries: list[Retrieved | Refusal]) -> list[Record | Diagnostic]:
        hide, encoding = self._source.links.without_password, self._source.links.settings.encoding or None
        return [
            hide(diagnostic_of(entry)) if isinstance(entry, Refusal) else record_of(entry, encoding)
            for entry in entries
        ]


def _as_wanted(rpn: Rpn, refused: Collection[Attribute], stated: dict[int, int]) -> Rpn:
    """Without ranking or the position of a whole value, if refused, and with the attributes of the settings.

    Those stand only where the search leaves their type open.
    """
    spare = {*refused, _RANKED} if bib1.RELATION in stated else {*refused}

    def changed(term: Term) -> Term:
        needed = () if _COMPLETE in term.attributes else (_FIRST,)
        own = [one for one in term.attributes if one in needed or one not in spare]
        given = {one.type for one in own}
        return Term((*own, *(Attribute(*pair) for pair in stated.items() if pair[0] not in given)), term.text)

    return Rpn(rpn.attribute_set, [changed(step) if isinstance(step, Term) else step for step in rpn.steps])


def _without_unspellable(link: Link, node: Query) -> Query | None:
    """The thesaurus adds labels in every script. Those that a server cannot spell are not in its index."""

    def is_sent(one: Query) -> bool:
        try:
            if isinstance(one, Clause) and one.boost < 1:
                link.encode(one.term)
        except Diagnostic:
            return False
        return True

    if not isinstance(node, Or) or all(map(is_sent, node.operands)):
        return None
    return rewritten(Or(tuple(filter(is_sent, node.operands))), partial(_without_unspellable, link))


async def _search(link: Link, databases: Sequence[str], rpn: Rpn, via: Sequence[str] = ()) -> SearchResponse:
    link.holds = None
    request = search.request(_SET, databases, rpn, _via(link, via), link.encode)
    return await link.ask(request, common.SEARCH, search.read_response)


async def _present(link: Link, start: int, wanted: int, form: Form) -> list[Retrieved | Refusal] | Refusal:
    """From `start`, counted from 0: some entries, or the refusal of the whole request."""
    request = present.request(_SET, start + 1, wanted, form)
    answer = await link.ask(request, common.PRESENT, lambda m: present.read_records(m) or present.read_request_fault(m))
    if not answer:
        raise Broken("it sent no records")
    return answer


def _via(link: Link, via: Sequence[str]) -> Sequence[str]:
    return via if link.agreed.version >= 3 else ()  # version 2 has no otherInfo
