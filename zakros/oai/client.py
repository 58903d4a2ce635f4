"""The requests that a harvester makes, and what it needs from their replies."""

from collections.abc import Iterator
from typing import NamedTuple

from lxml import etree

from zakros.formats.xml import parsing
from zakros.formats.xml.parsing import Element
from zakros.formats.xml.values import text_of
from zakros.model.errors import ZakrosError
from zakros.net.http import Reply
from zakros.oai.protocol import SECONDS_GRANULARITY, OaiError, seconds_of
from zakros.oai.transport import Transport

SIMPLEST = "oai_dc"  # every item must have this format
# Richest first: (a part of the namespace, the prefixes that mean the same where the namespace is unusual).
_READABLE = (
    ("loc.gov/marc21/slim", ("marcxml", "marc21")),
    ("loc.gov/mods/v3", ("mods",)),
    ("datacite.org/", ("datacite", "oai_datacite")),
    ("xmlschemas/qdc", ("qdc", "oai_qdc", "dcterms", "oai_dcterms", "dcq")),
    ("openarchives.org/oai/2.0/oai_dc", ("oai_dc",)),
)


class Identity(NamedTuple):
    counts_seconds: bool  # or else its datestamps are days
    reports_deletions: bool


class Page(NamedTuple):
    records: list[Element]  # OAI-PMH's <record> elements
    token: str  # empty on the last page
    time: int | None  # by the provider's clock
    list_size: int | None


class Client:
    def __init__(self, transport: Transport) -> None:
        self._transport = transport
        self.url = transport.url

    def identify(self) -> Identity:
        answer = self._answer("Identify", {})
        granularity, deletions = (text_of(answer.find(f"{{*}}{name}")) for name in ("granularity", "deletedRecord"))
        return Identity(granularity == SECONDS_GRANULARITY, deletions != "no")

    def readable_prefixes(self) -> list[str]:
        """Richest first. Every provider must offer the last, oai_dc."""
        try:
            formats = self._answer("ListMetadataFormats", {}).findall("{*}metadataFormat")
        except OaiError:
            formats = []
        offered = {
            text_of(form.find("{*}metadataPrefix")): text_of(form.find("{*}metadataNamespace")).lower()
            for form in formats
        }
        readable = (
            prefix
            for namespace, usual in _READABLE
            for prefix in sorted(offered, key=lambda prefix: prefix not in usual)
            if prefix and (namespace in offered[prefix] or prefix in usual)
        )
        return list(dict.fromkeys((*(prefix for prefix in readable if prefix != SIMPLEST), SIMPLEST)))

    def set_specs(self) -> Iterator[str]:
        arguments: dict[str, str] = {}
        for _ in range(100):  # pages
            answer = self._answer("ListSets", arguments)
            yield from map(text_of, answer.iterfind("{*}set/{*}setSpec"))
            if not (token := _token(answer)):
                return
            arguments = {"resumptionToken": token}

    def list_page(self, arguments: dict[str, str], headers_only: bool = False) -> Page:
        """noRecordsMatch is an empty last page."""
        verb = "ListIdentifiers" if headers_only else "ListRecords"
        root = self._document(verb, arguments)
        try:
            answer = self._answer_in(root, verb)
        except OaiError as error:
            if error.code != "noRecordsMatch":
                raise
            return Page([], "", _response_time(root), None)
        token = answer.find("{*}resumptionToken")
        size = "" if token is None else token.get("completeListSize", "")[:12]
        records = [*answer.findall("{*}record"), *map(_as_record, answer.findall("{*}header"))]
        return Page(records, _token(answer), _response_time(root), int(size) if size.isdecimal() else None)

    def _answer(self, verb: str, arguments: dict[str, str]) -> Element:
        return self._answer_in(self._document(verb, arguments), verb)

    def _answer_in(self, root: Element, verb: str) -> Element:
        if (error := root.find("{*}error")) is not None:
            code = error.get("code", "")
            raise OaiError(code, f"{self.url} refuses {verb}: {_one_line(f'{code} {text_of(error)}')}")
        if (answer := root.find(f"{{*}}{verb}")) is None:
            raise ZakrosError(f"{self.url}: its reply to {verb} holds neither an answer nor an error")
        return answer

    def _document(self, verb: str, arguments: dict[str, str]) -> Element:
        reply = self._transport.get({"verb": verb, **arguments})
        try:
            root = parsing.parse(reply.body)  # it mends stray characters, which would block all later pages
        except ZakrosError as error:
            is_oai = b"<OAI-PMH" in reply.body[:4000]
            raise self._unusable(reply, verb, f"cannot be read: {_one_line(str(error))}" if is_oai else "") from None
        if parsing.local_name(root) != "OAI-PMH":
            raise self._unusable(reply, verb)
        return root  # whatever the status: some providers send their errors with 4xx

    def _unusable(self, reply: Reply, verb: str, fault: str = "") -> ZakrosError:
        if reply.status in (401, 403):
            return ZakrosError(f"{self.url} refuses access (HTTP {reply.status}); check the user and password")
        if reply.status != 200:
            return ZakrosError(f"{self.url} answers {verb} with HTTP {reply.status}")
        return ZakrosError(f"{self.url}: its reply to {verb} {fault or 'is not OAI-PMH; is this the base URL?'}")


def _as_record(header: Element) -> Element:
    record = etree.Element("record")
    record.append(header)
    return record


def _token(answer: Element) -> str:
    return (answer.findtext("{*}resumptionToken") or "").strip()


def _response_time(root: Element) -> int | None:
    written = text_of(root.find("{*}responseDate"))
    try:
        return seconds_of(written)[0]
    except ValueError:
        try:
            return seconds_of(written[:10])[0] - 86400  # in an unknown zone: a day early is safe
        except ValueError:
            return None


def _one_line(remote_text: str) -> str:
    return "".join(filter(str.isprintable, " ".join(remote_text.split())))[:200]
