"""A request's parameters, from a URL, a form or a SOAP envelope."""

import re
from urllib.parse import unquote_to_bytes

from aiohttp import web
from lxml import etree

from zakros.formats.xml.parsing import local_name
from zakros.model.diagnostics import Diagnostic
from zakros.sru.call import Call
from zakros.sru.protocol import VERSIONS

SOAP_1_1 = "http://schemas.xmlsoap.org/soap/envelope/"
SOAP_1_2 = "http://www.w3.org/2003/05/soap-envelope"
_XML_TYPES = ("text/xml", "application/xml", "application/soap+xml")
# YAZ's names for PQF inside an envelope.
_SOAP_NAMES = {"pQuery": "x-pquery", "pScanClause": "x-pScanClause"}


async def read_parameters(call: Call) -> None:
    """Fills in the call as far as the request can be read, so that a refusal has the right version and wrapping."""
    request = call.request
    _add_form(call, request.rel_url.raw_query_string.encode(errors="surrogateescape"), "utf-8")
    if request.method != "POST":
        return
    body = await _body(request, call.limits.request_bytes)
    if body.strip() and (request.content_type in _XML_TYPES or re.match(rb"\s*<", body)):
        _add_soap(call, body)
    else:
        _add_form(call, body.strip(), request.charset or "utf-8")


async def _body(request: web.Request, limit: int) -> bytes:
    body = bytearray()
    size = request.content_length or 0
    try:
        while size <= limit and (chunk := await request.content.readany()):
            body += chunk
            size = max(size, len(body))
    except (web.RequestPayloadError, ConnectionError):
        raise web.HTTPBadRequest(text="The request's body cannot be read") from None
    if size > limit:
        raise web.HTTPRequestEntityTooLarge(limit, size)
    return bytes(body)


def _add_form(call: Call, form: bytes, charset: str) -> None:
    faults = []
    for pair in form.replace(b"+", b" ").split(b"&"):
        raw_name, _, raw_value = pair.partition(b"=")
        name = unquote_to_bytes(raw_name).decode(errors="replace")
        try:
            value = unquote_to_bytes(raw_value).decode(charset)
        except (ValueError, LookupError):
            faults.append(f"{name} is not in {charset}")
            continue
        # Clients send the options that their user left blank.
        if value and call.parameters.setdefault(name, value) != value:
            faults.append(f"{name} is given twice")
    if faults:
        raise Diagnostic("bad-parameter", faults[0])


def _add_soap(call: Call, body: bytes) -> None:
    call.soap = SOAP_1_2 if call.request.content_type == "application/soap+xml" else SOAP_1_1
    try:
        parser = etree.XMLParser(
            encoding=call.request.charset, resolve_entities=False, no_network=True, remove_comments=True
        )
        envelope = etree.fromstring(body, parser)
    except (etree.XMLSyntaxError, LookupError, ValueError) as error:
        raise Diagnostic("bad-parameter", f"the request is not XML: {error}") from None
    if envelope.getroottree().docinfo.doctype:
        raise Diagnostic("bad-parameter", "SOAP allows no DTD")
    message = envelope.find("{*}Body/*")
    if message is None or envelope.tag not in (f"{{{SOAP_1_1}}}Envelope", f"{{{SOAP_1_2}}}Envelope"):
        raise Diagnostic("bad-parameter", "the request is not a SOAP envelope with a body")
    call.soap = envelope.tag[1:].partition("}")[0]
    call.parameters["operation"] = local_name(message).removesuffix("Request")
    for child in message.iterchildren("*"):
        name = local_name(child)
        if name != "extraRequestData" and (value := (child.text or "").strip()):
            call.parameters[_SOAP_NAMES.get(name, name)] = value
    if message.tag.startswith(f"{{{VERSIONS['1.2'].response}}}"):
        call.parameters.setdefault("version", "1.2")
