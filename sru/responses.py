"""The parts that responses share, as strings. The envelope's prefix is always `zs`: some clients match on it."""

from collections.abc import Sequence

from zakros.model.diagnostics import Diagnostic
from zakros.model.results import Failure
from zakros.model.xml_text import escape
from zakros.sru.protocol import DIAGNOSTIC_URI, FAILURES, LATEST, Version


def response(operation: str, version: Version, content: str) -> str:
    namespace = version.scan if operation == "scan" else version.response
    # The schema of a 2.0 scan has no place for the version.
    number = "" if operation == "scan" and version is LATEST else f"<zs:version>{version.number}</zs:version>"
    return f'<zs:{operation}Response xmlns:zs="{namespace}">{number}{content}</zs:{operation}Response>'


def document(content: str, soap: str) -> bytes:
    if soap:
        content = (
            f'<SOAP-ENV:Envelope xmlns:SOAP-ENV="{soap}"><SOAP-ENV:Body>{content}</SOAP-ENV:Body></SOAP-ENV:Envelope>'
        )
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{content}\n'.encode()


def record(version: Version, schema: str, escaping: str, data: str, position: int) -> str:
    return (
        f"<zs:record><zs:recordSchema>{schema}</zs:recordSchema>"
        f"<zs:{version.escaping}>{escaping}</zs:{version.escaping}>"
        f"<zs:recordData>{escape(data) if escaping == 'string' else data}</zs:recordData>"
        f"<zs:recordPosition>{position}</zs:recordPosition></zs:record>"
    )


def diagnostic(version: Version, refusal: Diagnostic) -> str:
    # An empty <details> breaks sruthi.
    details = escape(refusal.detail[:1000]).strip()
    return (
        f'<diag:diagnostic xmlns:diag="{version.diagnostic}"><diag:uri>{DIAGNOSTIC_URI}{refusal.sru}</diag:uri>'
        + (f"<diag:details>{details}</diag:details>" if details else "")
        + f"<diag:message>{escape(refusal.message)}</diag:message></diag:diagnostic>"
    )


def diagnostics(version: Version, refusal: Diagnostic | None) -> str:
    return f"<zs:diagnostics>{diagnostic(version, refusal)}</zs:diagnostics>" if refusal else ""


def failures(failed: Sequence[Failure]) -> str:
    """The sources that did not answer. VuFind takes a diagnostic's URI anywhere in the body for a failed search."""
    if not failed:
        return ""
    entries = "".join(
        f'<failure collection="{escape(collection)}" kind="{why.kind}">'
        f"<details>{escape(why.detail)}</details><message>{escape(why.message)}</message></failure>"
        for collection, why in failed
    )
    return f'<failures xmlns="{FAILURES}">{entries.replace("info:srw/diagnostic", "SRU diagnostic ")}</failures>'


def extra_data(content: str) -> str:
    return f"<zs:extraResponseData>{content}</zs:extraResponseData>" if content else ""
