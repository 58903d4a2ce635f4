"""Reading another server's responses. Elements are found by local name, since servers mix the versions' namespaces."""

import re
from dataclasses import replace

from zakros.attrsets import cql_syntax
from zakros.attrsets.cql_clauses import unescaped
from zakros.formats import fields_xml
from zakros.formats.marc import marcxml
from zakros.formats.xml import parsing
from zakros.formats.xml.namespaces import OWN_FIELDS
from zakros.formats.xml.parsing import Element, local_name
from zakros.formats.xml_records import record_in_reply
from zakros.model.diagnostics import Diagnostic, codes
from zakros.model.errors import ZakrosError
from zakros.model.record import Record
from zakros.model.results import Heading
from zakros.sru.client.transport import BadReply
from zakros.sru.protocol import FAILURES

# Where several kinds share an SRU number and the first in the table is too narrow.
_GENERAL_KINDS = {6: "bad-parameter", 48: "unsupported-feature", 70: "record-too-large"}
# These concern our access to that server, so our own client must not take them for its own.
_ACCESS = (1, 3, 235, 236)
# These concern a parameter, the page, the form of its records or a stylesheet.
_HARMLESS = (5, 6, 8, *range(60, 75), 110, 111)


def response(body: bytes) -> Element:
    try:
        root = parsing.parse(body)
    except (ValueError, ZakrosError) as error:
        raise BadReply(f"its reply cannot be read: {error}") from None
    if local_name(root) not in ("searchRetrieveResponse", "scanResponse", "explainResponse", "diagnostics"):
        raise BadReply("its reply is not SRU")
    return root


def refusal(root: Element) -> Diagnostic | None:
    return next(map(_diagnostic, _diagnostics(root)), None)


def count(root: Element) -> int:
    """A diagnostic fails the search unless hits come with it. One about sorting leaves them in the wrong order."""
    number = _number(root, "numberOfRecords")
    for refused in map(_diagnostic, _diagnostics(root)):
        if refused.kind == "sort-unsupported" or not (number or refused.kind == "start-past-end"):
            raise refused
    if number is None and not _diagnostics(root):
        raise BadReply("its reply has no count of records")
    return number or 0  # some servers find that even the first position is past the end of no hits


def notices(root: Element) -> list[Diagnostic]:
    """The diagnostics that came with hits, and that may bear on which hits they are."""
    found = (_diagnostic(one) for one in _diagnostics(root) if _number_of(one) not in _HARMLESS)
    return [Diagnostic("inexact-result", one.detail) if one.kind == "database-offline" else one for one in found]


def records(root: Element, position: int) -> list[Record | Diagnostic]:
    entries = root.findall("{*}records/{*}record")
    if entries and _number(entries[0], "recordPosition") not in (None, position):
        raise BadReply("it sent other records than those asked for")
    return [_record(entry.find("{*}recordData")) for entry in entries]


def failures(root: Element) -> list[Diagnostic]:
    """What another Zakros reports of its own sources."""
    return [
        Diagnostic(
            entry.get("kind") if entry.get("kind") in codes() else "database-offline",
            ": ".join(filter(None, (entry.get("collection"), _text(entry, "details")))),
        )
        for entry in root.iterfind(f"{{*}}extraResponseData/{{{FAILURES}}}failures/{{*}}failure")
    ]


def terms(root: Element) -> list[Heading]:
    if refused := refusal(root):
        raise refused
    if local_name(root) != "scanResponse":
        raise BadReply("its reply is not a scan")
    return [
        Heading(value, _text(term, "displayTerm") or value, _number(term, "numberOfRecords") or 0)
        for term in root.iterfind("{*}terms/{*}term")
        if (value := _text(term, "value"))
    ]


def facets(root: Element) -> dict[str, list[Heading]]:
    """By index, in lower case."""
    return {
        _text(facet, "index").lower(): [
            Heading(_facet_term(term) or shown, shown, _number(term, "count") or 0, shown.casefold().encode())
            for term in facet.iterfind("{*}terms/{*}term")
            if (shown := _text(term, "actualTerm"))
        ]
        for facet in root.iterfind(".//{*}facetedResults//{*}facet")
    }


def record_data(data: Element) -> Element:
    """The element in a `recordData`, inline or escaped. Raises ZakrosError."""
    if data is None:
        raise ZakrosError("a record has no data")
    return data[0] if len(data) else parsing.parse(data.text or "")


def _record(data: Element) -> Record | Diagnostic:
    try:
        element = record_data(data)
        if local_name(element) in ("collection", "modsCollection") and len(element):
            element = element[0]
        name = local_name(element)
        if name == "diagnostic":
            return _diagnostic(element)
        if element.tag == f"{{{OWN_FIELDS}}}record":
            marc = element.find("{*}record")
            record = fields_xml.record_from_element(element) if marc is None else marcxml.record_from_element(marc)
            return replace(record, id=element.get("id", ""))
        record = record_in_reply(element)
    except (ValueError, ZakrosError) as error:
        return Diagnostic("record-unreadable", error)
    return record if record.marc or record.fields else Diagnostic("record-not-in-form", name)


def _diagnostics(root: Element) -> list[Element]:
    return [*(root.findall("{*}diagnostics/{*}diagnostic") or root.findall("{*}diagnostic"))]


def _number_of(diagnostic: Element) -> int:
    found = re.fullmatch(r"info:srw/diagnostic/1/(\d{1,4})", _text(diagnostic, "uri"))
    return int(found[1]) if found else 0


def _diagnostic(element: Element) -> Diagnostic:
    number, details, message = _number_of(element), _text(element, "details"), _text(element, "message")
    kinds = [kind for kind, row in codes().items() if row.sru == number]
    if 80 <= number <= 96:
        return Diagnostic("sort-unsupported", details or message)
    if not kinds or number in _ACCESS:
        return Diagnostic("database-offline", ": ".join(filter(None, (message or f"diagnostic {number}", details))))
    ours = next((kind for kind in kinds if codes()[kind].message == message), None)
    return Diagnostic(ours or _GENERAL_KINDS.get(number, kinds[0]), details)


def _facet_term(term: Element) -> str:
    """The term in the query that comes with a facet's value, which need not be the form shown."""
    try:
        clause = cql_syntax.read(_text(term, "query")[:2000]).root
    except Diagnostic:
        return ""
    return unescaped(" ".join(clause.words)) if isinstance(clause, cql_syntax.SearchClause) else ""


def _text(element: Element, child: str) -> str:
    return str(element.findtext(f"{{*}}{child}") or "").strip()


def _number(element: Element, child: str) -> int | None:
    text = _text(element, child)
    return int(text) if re.fullmatch(r"[0-9]{1,15}", text) else None
