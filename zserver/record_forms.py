"""A record in the syntax and element set that a client asks for."""

from collections.abc import Callable
from functools import partial

from zakros.formats import plain_text
from zakros.formats.marc import opac
from zakros.formats.registry import known_schema
from zakros.marc import output
from zakros.model.diagnostics import Diagnostic
from zakros.model.presentation import Presentation
from zakros.model.record import Record
from zakros.zserver import ber, charsets
from zakros.zserver.pdu import common
from zakros.zserver.pdu.present import MARC21, OPAC, SUTRS, UNIMARC, XML

SYNTAXES = {MARC21: "MARC 21", UNIMARC: "UNIMARC", SUTRS: "SUTRS", OPAC: "OPAC", XML: "XML"}
_BRIEF = {"f": False, "fi": False, "b": True}  # Evergreen asks for FI
OPAC_BIBLIOGRAPHIC_RECORD, _HOLDINGS, _HOLDINGS_AND_CIRCULATION, _CIRCULATION_DATA = 1, 2, 2, 19

Writer = Callable[[Record, Presentation], bytes]


def writer(syntax: str, elements: str | None, codec: str) -> Writer:
    """`codec` is that of text; MARC is in UTF-8 unless it is MARC-8, and XML and UNIMARC always are."""
    if syntax not in SYNTAXES:
        raise Diagnostic("unsupported-syntax", syntax)
    name = (elements or "f").lower()
    schema = known_schema(name) if syntax == XML else None
    if name not in _BRIEF and not schema:
        raise Diagnostic("unknown-element-set", elements)
    brief = _BRIEF.get(name, False)
    if syntax == XML:
        to_xml = schema.write if schema else partial(output.to_marcxml, brief=brief)
        return lambda record, presentation: to_xml(record, presentation).encode(errors="replace")
    if syntax == SUTRS:
        return lambda record, presentation: ber.octets(
            ber.GENERAL_STRING, charsets.encode(plain_text.write(record, presentation, brief=brief), codec)
        )
    if syntax == UNIMARC:
        return lambda record, presentation: output.to_unimarc(record, presentation, brief=brief)
    to_marc = output.to_marc8 if codec == charsets.MARC8 else output.to_marc21
    if syntax == OPAC:
        return lambda record, presentation: _opac(
            to_marc(record, presentation, brief=brief), record, presentation, codec
        )
    return (lambda record, presentation: to_marc(record, presentation, brief=True)) if brief else to_marc


def _opac(marc: bytes, record: Record, presentation: Presentation, codec: str) -> bytes:
    codec = codec if codec == charsets.MARC8 else "utf-8"
    holdings = [_holding(holding, codec) for holding in opac.holdings(record, presentation)]
    bibliographic = common.external_octets(OPAC_BIBLIOGRAPHIC_RECORD, MARC21, marc)
    return ber.group(ber.SEQUENCE, bibliographic, ber.group(_HOLDINGS, *holdings) if holdings else b"")


def _holding(holding: opac.Holding, codec: str) -> bytes:
    place, circulation = (
        [
            # True is 1, since YAZ hands the byte to its callers as a number.
            ber.octets(tag, bytes([value]) if isinstance(value, bool) else charsets.encode(value, codec))
            for tag, _, value in elements
        ]
        for elements in holding
    )
    if circulation:
        place.append(ber.group(_CIRCULATION_DATA, ber.group(ber.SEQUENCE, *circulation)))
    return ber.group(_HOLDINGS_AND_CIRCULATION, *place)
