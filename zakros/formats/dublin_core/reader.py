"""Simple and qualified Dublin Core in XML, in whatever element a record is wrapped; also DSpace's form of it."""

import re
from collections.abc import Iterator, Sequence
from typing import BinaryIO

from zakros.formats import xml_records
from zakros.formats.dublin_core.terms import ELEMENTS, EMBARGO_END, ID_PREFIX, OTHER_TERMS, REFINEMENTS
from zakros.formats.written_identifiers import identifier_field
from zakros.formats.xml.parsing import Element, local_name
from zakros.formats.xml.values import FieldGatherer, namespace_of, text_of
from zakros.model.read_events import Event, ReadOptions
from zakros.model.record import Record

FORMAT = "dc"
_NAMESPACE = re.compile(r"https?://purl\.org/(?:dc/(?:elements/1\.[01]|terms)|metadata/dublin_core)[/#]?", re.I)
_DSPACE = "http://www.dspace.org/xmlns/dspace/dim"
_RDF = "{http://www.w3.org/1999/02/22-rdf-syntax-ns#}"
_XSI_TYPE = "{http://www.w3.org/2001/XMLSchema-instance}type"
_FIELDS = {
    **ELEMENTS,
    **{term.lower(): field for term, (_, field) in REFINEMENTS.items()},
    **{term.lower(): term.lower() for term in OTHER_TERMS},
}
# By encoding scheme or DSpace qualifier.
_QUALIFIED_FIELDS = {
    ("contributor", "author"): "author", ("contributor", "editor"): "editor", ("contributor", "advisor"): "supervisor",
    ("contributor", "translator"): "translator", ("contributor", "illustrator"): "illustrator",
    ("contributor", "supervisor"): "supervisor",
    ("identifier", "isbn"): "isbn", ("identifier", "issn"): "issn", ("identifier", "citation"): "source",
    ("subject", "ddc"): "dewey", ("subject", "lcc"): "lc-class", ("subject", "udc"): "class",
    ("relation", "ispartofseries"): "series", ("description", "sponsorship"): "funding",
    ("description", "provenance"): "",  # DSpace keeps depositors' e-mail addresses here, and hides it
}  # fmt: skip
# These date a repository's handling of the work, so they count only where nothing dates the work itself.
_HANDLING_DATES = {"accessioned", "available", "modified", "updated", "valid", "datesubmitted", "dateaccepted"}
_COPYRIGHT = {"datecopyrighted", "copyright"}


def recognises(head: bytes) -> bool:
    return xml_records.first_format(head) == FORMAT


def read(stream: BinaryIO, name: str, options: ReadOptions) -> Iterator[Event]:
    return xml_records.read(stream, name, options, FORMAT)


def is_record(element: Element) -> bool:
    return any(map(is_statement, element)) or (local_name(element) == "dc" and not len(element))


def is_statement(element: Element) -> bool:
    return _term(element) is not None


def record_from_element(element: Element, languages: Sequence[str] = ()) -> Record:
    """`element` is the parent of the Dublin Core elements, whatever its own name."""
    gathered, record_id = FieldGatherer(languages), ""
    statements = [(found, child) for child in element if (found := _term(child))]
    has_abstract = any("abstract" in term for term, _ in statements)
    dates = []
    for (term, qualifier), child in statements:
        text, name = _text(child), _field(term, qualifier)
        if has_abstract and name == "abstract" and "abstract" not in (term, qualifier):
            gathered.add("notes", child, text)
        elif name == "identifier" and text.startswith(ID_PREFIX):
            record_id = text.removeprefix(ID_PREFIX)
        elif name == "date" and text.startswith(EMBARGO_END):  # it is no date of the work
            gathered.add("access", child, text)
        elif name == "date":
            dates += [({term, qualifier}, child, text)] if text else []
            if {term, qualifier} & _COPYRIGHT:
                gathered.add("copyright-date", child, text)
        elif name:
            name, text = identifier_field(text) if name == "identifier" else (name, text)
            gathered.add(name, child, text)
    for child, text in _dates_of_the_work(dates):
        gathered.add("date", child, text)
    return Record(record_id or element.get(f"{_RDF}about", ""), gathered.fields(), format=FORMAT)


def _dates_of_the_work(dates: list[tuple[set[str], Element, str]]) -> list[tuple[Element, str]]:
    """The date of issue, or else the best there is. Each date comes with its term and qualifier."""

    def rank(terms: set[str], text: str) -> int:
        # Simple Dublin Core has lost the names of DSpace's dates, but only its handling is dated to the second.
        is_timed = bool(re.search(r"T\d\d:", text))
        return 0 if "issued" in terms else 3 if is_timed or terms & _HANDLING_DATES else 1 + bool(terms & _COPYRIGHT)

    best = min((rank(terms, text) for terms, _, text in dates), default=0)
    chosen = [(child, text) for terms, child, text in dates if rank(terms, text) == best]
    return chosen[-1:] if best == 3 else chosen  # DSpace lists accessioned, available, and then issued


def _term(element: Element) -> tuple[str, str] | None:
    """The term and its qualifier in lower case, or None for an element that is not Dublin Core."""
    name, namespace = local_name(element).lower(), namespace_of(element)
    if name == "dcvalue" or (name == "field" and namespace == _DSPACE):
        return element.get("element", "").lower(), element.get("qualifier", "").lower()
    if _NAMESPACE.fullmatch(namespace) and name not in ("dc", "record", "metadata", "qualifieddc", "records"):
        name, _, qualifier = name.partition(".")
        return name, qualifier or element.get(_XSI_TYPE, "").rpartition(":")[2].lower()
    # Some servers put the elements in the wrapper's namespace, or in none.
    parent = element.getparent()
    return (name, "") if name in ELEMENTS and parent is not None and local_name(parent) == "dc" else None


def _field(term: str, qualifier: str) -> str:
    if (term, qualifier) in _QUALIFIED_FIELDS:
        return _QUALIFIED_FIELDS[term, qualifier]
    refines = qualifier in _FIELDS and qualifier not in ELEMENTS
    return _FIELDS[qualifier] if refines else _FIELDS.get(term, term)


def _text(element: Element) -> str:
    """In RDF, a value may be a node with an rdf:value, or only an address."""
    value = element.find(f".//{_RDF}value") if len(element) else None
    return text_of(element if value is None else value) or element.get(f"{_RDF}resource", "")
