"""The names that SRU's versions give things, for the server and the client."""

from typing import NamedTuple

DIAGNOSTIC_URI = "info:srw/diagnostic/1/"
DIAGNOSTIC_SCHEMA = "info:srw/schema/1/diagnostics-v1.1"
ZEEREX = "http://explain.z3950.org/dtd/2.0/"
FACETED_RESULTS = "http://docs.oasis-open.org/ns/search-ws/facetedResults"
IMPLEMENTATION = "zakros"  # in explain: tells a client that it may use our extensions

# Our extensions: the collections that a search has reached already, the form of records that another node wants
# in place of the schema, and the sources that did not answer.
VIA = "x-zakros-via"
RECORDS, AS_STORED, IDS_ONLY, PASSAGES = "x-zakros-records", "stored", "ids", "passages"
FAILURES = "urn:zakros:failures:1"


class Version(NamedTuple):
    number: str
    response: str
    scan: str
    diagnostic: str
    escaping: str  # the parameter and element that say whether a record is inline or a string


_SRW = "http://www.loc.gov/zing/srw/"
_OASIS = "http://docs.oasis-open.org/ns/search-ws/"
VERSIONS = {
    "1.1": Version("1.1", _SRW, _SRW, f"{_SRW}diagnostic/", "recordPacking"),
    "1.2": Version("1.2", _SRW, _SRW, f"{_SRW}diagnostic/", "recordPacking"),
    "2.0": Version("2.0", f"{_OASIS}sruResponse", f"{_OASIS}scan", f"{_OASIS}diagnostic", "recordXMLEscaping"),
}
LATEST = VERSIONS["2.0"]
