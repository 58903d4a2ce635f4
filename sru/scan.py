"""The scan operation."""

from dataclasses import replace

from attrsets import cql
from catalog.description import Description
from catalog.diagnostics import Diagnostic
from catalog.query import Clause, Match
from catalog.source import Heading, Scan, Search, Source
from catalog.xml_text import escape
from sru import responses
from sru.call import Call

DEFAULT_TERMS = 20


async def answer(call: Call, source: Source) -> str:
    limit = call.limits.scan_terms
    size = call.number("maximumTerms", min(DEFAULT_TERMS, limit), least=1)
    if size > limit:
        raise Diagnostic("scan-too-many", limit)
    position = call.number("responsePosition", 1, least=-(2**31))
    if not 0 <= position <= size + 1:
        raise Diagnostic("scan-position", position)
    scan = _parsed(call, source.describe())
    before = max(position - 1, 0)
    # Position 0 starts after the term itself, which is then one more to ask for.
    wanted = min(size - before + (position == 0), limit)
    found = await source.scan(replace(scan, before=before, after=wanted, via=call.via))
    after = found.after
    if position == 0 and after and await _is_start(after[0], scan, source, call):
        after = after[1:]
    terms = "".join(
        f"<zs:term><zs:value>{escape(heading.term)}</zs:value>"
        f"<zs:numberOfRecords>{heading.records}</zs:numberOfRecords>"
        f"<zs:displayTerm>{escape(heading.display)}</zs:displayTerm></zs:term>"
        for heading in [*found.before, *after][:size]
    )
    return f"<zs:terms>{terms}</zs:terms>" if terms else ""


def refused(call: Call, refusal: Diagnostic) -> str:
    return responses.diagnostics(call.version, refusal)


def _parsed(call: Call, description: Description) -> Scan:
    given = call.parameters
    in_pqf = "scanClause" not in given and "x-pScanClause" in given
    text = call.note.detail = call.required("x-pScanClause" if in_pqf else "scanClause")
    language = "pqf" if in_pqf else given.get("queryType", "cql")
    if language == "cql":
        return cql.parse_scan(text, description, call.limits)
    if language != "pqf":
        raise Diagnostic("query-type", language)
    from attrsets import pqf

    return pqf.parse_scan(text, description)


async def _is_start(heading: Heading, scan: Scan, source: Source, call: Call) -> bool:
    """Only the source knows how terms are folded, so where the spelling differs a search tells."""
    if scan.start in (heading.term, heading.display):
        return True
    start = Clause(scan.field, scan.start, Match.ALL if scan.words else Match.EXACT)
    return (await source.search(Search(start, via=call.via))).count == heading.records
