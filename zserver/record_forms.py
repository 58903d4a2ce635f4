"""A record in the syntax and element set that a client asks for."""

from collections.abc import Callable
from functools import partial

from zakros.formats import plain_text
from zakros.formats.registry import known_schema
from zakros.marc import output
from zakros.marc.structure import Field
from zakros.model.diagnostics import Diagnostic
from zakros.model.presentation import Presentation
from zakros.model.record import Record
from zakros.zserver import ber, charsets
from zakros.zserver.pdu import common
from zakros.zserver.pdu.present import MARC21, OPAC, SUTRS, UNIMARC, XML

SYNTAXES = {MARC21: "MARC 21", UNIMARC: "UNIMARC", SUTRS: "SUTRS", OPAC: "OPAC", XML: "XML"}
_BRIEF = {"f": False, "fi": False, "b": True}  # Evergreen asks for FI
OPAC_BIBLIOGRAPHIC_RECORD, _HOLDINGS, _HOLDINGS_AND_CIRCULATION = 1, 2, 2
# Institution, location, shelf, call number, copy and note: each with the subfields of MARC 852 that make it.
_HOLDING_PARTS = {8: "a", 9: "b", 10: "c", 11: "khijm", 13: "t", 14: "z"}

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
        return lambda record, presentation: _opac(to_marc(record, presentation, brief=brief), record, codec)
    return (lambda record, presentation: to_marc(record, presentation, brief=True)) if brief else to_marc


def _opac(marc: bytes, record: Record, codec: str) -> bytes:
    _, fields = output.marc_fields(record, Presentation())
    codec = codec if codec == charsets.MARC8 else "utf-8"
    holdings = [_holding(field, codec) for field in fields if field.tag == "852"]
    bibliographic = common.external_octets(OPAC_BIBLIOGRAPHIC_RECORD, MARC21, marc)
    return ber.group(ber.SEQUENCE, bibliographic, ber.group(_HOLDINGS, *holdings) if holdings else b"")


def _holding(location: Field, codec: str) -> bytes:
    parts = []
    for tag, codes in _HOLDING_PARTS.items():
        if text := " ".join(text for code, text in location.subfields if code in codes):
            parts.append(ber.octets(tag, charsets.encode(text, codec)))
    return ber.group(_HOLDINGS_AND_CIRCULATION, *parts)
