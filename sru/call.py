"""One SRU request, and the checks on its parameters."""

from dataclasses import dataclass, field

from aiohttp import web

from zakros.config.configuration import Config
from zakros.config.settings.limits import Limits
from zakros.model.diagnostics import Diagnostic
from zakros.model.source import ANONYMOUS, Requester
from zakros.server.http_note import Note, note_of
from zakros.server.service import Service
from zakros.sru.protocol import LATEST, VERSIONS, VIA, Version

OPERATIONS = ("searchRetrieve", "scan", "explain")
PARAMETERS = frozenset({
    "version", "operation", "query", "queryType", "startRecord", "maximumRecords", "recordSchema", "recordPacking",
    "recordXMLEscaping", "sortKeys", "facetLimit", "facetStart", "facetSort", "scanClause", "responsePosition",
    "maximumTerms",
    # The server is free to pass over these.
    "resultSetTTL", "httpAccept", "renderedBy", "extraRequestData",
})  # fmt: skip
_REFUSED = {"recordXPath": "xpath-retrieval", "stylesheet": "stylesheet"}
_LARGEST = 2**31 - 1


@dataclass(slots=True)
class Call:
    request: web.Request
    service: Service
    config: Config
    on_web_port: bool  # or else on the Z39.50 port, whose Host header says nothing of the web pages
    parameters: dict[str, str] = field(default_factory=dict)
    soap: str = ""  # the envelope's namespace
    reader: Requester = ANONYMOUS

    @property
    def note(self) -> Note:
        return note_of(self.request)

    @property
    def limits(self) -> Limits:
        return self.config.limits

    @property
    def collections(self) -> list[str]:
        # A client may send "+" as it is, escaped, or as the blank that it stands for in a form.
        return self.request.match_info.get("names", "").replace("+", " ").split()

    @property
    def version(self) -> Version:
        """The one asked for, or the nearest in which to refuse it."""
        asked = self.parameters.get("version", LATEST.number)
        return VERSIONS.get(asked) or (VERSIONS["1.2"] if asked.startswith("1") else LATEST)

    @property
    def operation(self) -> str:
        given = self.parameters
        if "operation" in given:
            return given["operation"]
        if "query" in given or "x-pquery" in given:
            return "searchRetrieve"
        return "scan" if "scanClause" in given or "x-pScanClause" in given else "explain"

    @property
    def via(self) -> tuple[str, ...]:
        return tuple(self.parameters[VIA].split(",")) if VIA in self.parameters else ()

    @property
    def base_url(self) -> str:
        return self.service.base_url(self.request.headers.get("Host") if self.on_web_port else None)

    def check(self) -> None:
        if self.parameters.get("version", LATEST.number) not in VERSIONS:
            raise Diagnostic("unknown-version", LATEST.number)
        if self.operation not in OPERATIONS:
            raise Diagnostic("unknown-operation", self.operation)
        for name in self.parameters:
            if name not in PARAMETERS and not name.startswith("x-"):
                raise Diagnostic(_REFUSED.get(name, "unknown-parameter"), name)

    def required(self, name: str) -> str:
        if name not in self.parameters:
            raise Diagnostic("missing-parameter", name)
        return self.parameters[name]

    def number(self, name: str, default: int, least: int) -> int:
        return whole_number(self.parameters[name], name, least) if name in self.parameters else default

    def escaping(self) -> str:
        """`xml` or `string`. Each version takes the other's parameter too."""
        packing = self.parameters.get("recordPacking", "xml")
        if packing in ("packed", "unpacked") and self.version is LATEST:
            packing = "xml"
        escaping = self.parameters.get("recordXMLEscaping", packing)
        for value in (packing, escaping):
            if value not in ("xml", "string"):
                raise Diagnostic("unsupported-packing", value)
        return escaping


def whole_number(written: str, parameter: str, least: int) -> int:
    digits = written.strip().removeprefix("-")
    if not (digits.isascii() and digits.isdigit() and len(digits) < 100) or int(written) < least:
        raise Diagnostic("bad-parameter", parameter)
    return min(int(written), _LARGEST)
