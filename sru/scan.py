"""The scan operation."""

from dataclasses import replace

from zakros.attrsets import cql
from zakros.attrsets.scan_window import window
from zakros.model.description import Description
from zakros.model.diagnostics import Diagnostic
from zakros.model.source import Scan, Source
from zakros.model.xml_text import escape
from zakros.sru import responses
from zakros.sru.call import Call

DEFAULT_TERMS = 20


async def answer(call: Call, source: Source) -> str:
    limit = call.limits.scan_terms
    size = call.number("maximumTerms", min(DEFAULT_TERMS, limit), least=1)
    position = call.number("responsePosition", 1, least=-(2**31))
    scan = replace(_parsed(call, source.describe()), via=call.via)
    headings, _ = await window(source, [scan], size, position, limit)
    terms = "".join(
        f"<zs:term><zs:value>{escape(heading.term)}</zs:value>"
        f"<zs:numberOfRecords>{heading.records}</zs:numberOfRecords>"
        f"<zs:displayTerm>{escape(heading.with_references)}</zs:displayTerm></zs:term>"
        for heading in headings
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
    from zakros.attrsets import pqf

    return pqf.parse_scan(text, description)
