"""Facets: `facetLimit`, `facetStart` and `facetSort`."""

from collections.abc import Sequence
from dataclasses import dataclass

from zakros.attrsets.cql_indexes import Names
from zakros.attrsets.cql_writing import index_word, quoted, usual_index
from zakros.model.description import Description
from zakros.model.diagnostics import Diagnostic
from zakros.model.facets import COLLECTION, ONLINE, ONLINE_POINT, TYPE, TYPE_POINT, USUAL_FACETS, YEAR, facet_point
from zakros.model.results import Heading, ResultSet
from zakros.model.xml_text import escape
from zakros.sru.call import Call, whole_number
from zakros.sru.protocol import FACETED_RESULTS

_NOT_FIELDS = (TYPE, ONLINE, YEAR)  # as they stand; `dc.type` is the field


@dataclass(frozen=True)
class Facet:
    name: str  # an access point, or `collection`
    index: str  # as the client wrote it
    skip: int
    limit: int
    alphabetical: bool
    reverse: bool


def requested(call: Call, description: Description) -> list[Facet]:
    """`facetLimit=10` is for the usual facets, and `5:dc.subject` for one; a list may have both."""
    names, most = Names(description), call.limits.scan_terms
    limits = _by_facet(call, "facetLimit", names, least=-1)
    starts = _by_facet(call, "facetStart", names, least=1)
    if general := limits.pop("", None):
        offered = (name for name in description.facets if names.is_point(facet_point(name)))
        usual = {
            facet_point(name): name if name in (TYPE, ONLINE) else usual_index(facet_point(name)) for name in offered
        }
        limits = {name: (index, general[1]) for name, index in {COLLECTION: COLLECTION, **usual}.items()} | limits
    order = _order(call.parameters.get("facetSort", "recordCount"))
    facets = []
    for name, (index, limit) in limits.items():
        skip = min((starts.get(name) or starts.get("") or ("", 1))[1] - 1, most)
        if limit := min(most if limit < 0 else limit, most - skip):
            facets.append(Facet(name, index, skip, limit, *order))
    return facets


async def counted(facets: Sequence[Facet], results: ResultSet, language: str | None) -> str:
    most = max(facet.skip + facet.limit for facet in facets)
    found = await results.facets([facet.name for facet in facets], most, language)
    written = "".join(_facet(facet, found.get(facet.name, [])) for facet in facets)
    return f'<facetedResults xmlns="{FACETED_RESULTS}">{written}</facetedResults>' if written else ""


def _by_facet(call: Call, parameter: str, names: Names, least: int) -> dict[str, tuple[str, int]]:
    """The index and number of each entry, by the facet's name; "" stands for all facets."""
    entries = {}
    for entry in filter(str.strip, call.parameters.get(parameter, "").split(",")):
        number, _, index = (part.strip() for part in entry.partition(":"))
        name = index.lower()
        if name not in ("", COLLECTION):
            name = facet_point(name) if name in _NOT_FIELDS else names.points(index)[0]
            if name not in USUAL_FACETS and not names.is_point(name):
                raise Diagnostic("unsupported-index", index)
        # YAZ leaves the number out where its user gave none.
        value = whole_number(number or ("10" if least < 0 else "1"), parameter, least)
        entries[name] = (index, value)
    return entries


def _order(written: str) -> tuple[bool, bool]:
    key, direction, case = (part.strip().lower() for part in f"{written},,".split(",")[:3])
    if key not in ("recordcount", "alphanumeric") or direction not in ("", "ascending", "descending"):
        raise Diagnostic("bad-parameter", "facetSort")
    if case not in ("", "caseinsensitive"):
        raise Diagnostic("bad-parameter", "facetSort")
    alphabetical = key == "alphanumeric"
    return alphabetical, direction == ("descending" if alphabetical else "ascending")


def _facet(facet: Facet, commonest: list[Heading]) -> str:
    headings = commonest[: facet.skip + facet.limit][facet.skip :]
    if facet.alphabetical:
        headings.sort(key=lambda heading: (heading.order, heading.term.casefold()))
    if facet.reverse:
        headings.reverse()
    terms = "".join(_term(facet, heading) for heading in headings)
    return f"<facet><index>{escape(facet.index)}</index><terms>{terms}</terms></facet>" if terms else ""


def _term(facet: Facet, heading: Heading) -> str:
    shown = (
        heading.term if facet.name in (COLLECTION, "language", "date", TYPE_POINT, ONLINE_POINT) else heading.display
    )
    # A collection is chosen by its address, not by a query.
    index = usual_index(facet.name) if facet.index.lower() in _NOT_FIELDS else facet.index
    query = f"{index_word(index)} {'=' if facet.name == 'date' else '=='} {quoted(heading.term)}"
    return (
        f"<term><actualTerm>{escape(shown)}</actualTerm>"
        + ("" if facet.name == COLLECTION else f"<query>{escape(query)}</query>")
        + f"<count>{heading.records}</count></term>"
    )
