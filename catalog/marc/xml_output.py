"""A MARC 21 record as MARCXML that the schema accepts, whatever the record holds."""

import re
from functools import lru_cache
from string import ascii_letters, digits

from catalog.marc.structure import SUBFIELD, Field, parse, tags_and_body, true_leader
from catalog.marc.values import without_marc8
from catalog.xml_text import escape

NAMESPACE = "http://www.loc.gov/MARC21/slim"

_CONTROL_TAG = re.compile("00[1-9A-Za-z]")
_DATA_TAG = re.compile("(?!00)[0-9A-Z]{3}|(?!00)[0-9a-z]{3}")
_INDICATORS = frozenset(digits + ascii_letters[:26] + " ")
_CODES = frozenset(digits + ascii_letters + "!\"#$%&'()*+,-./:;<=>?{}_^`~[]\\")
_UNUSUAL_BYTES = bytes(range(0x1D)) + b"\xbf"  # control characters, and a byte of U+FFFE and U+FFFF
_SUBFIELD_START = re.compile("\x1f(.?)")
_END = "</subfield>"
_NEXT_SUBFIELD = {code: f'{_END}<subfield code="{code}">' for code in digits + ascii_letters}


def marcxml(marc: bytes) -> str:
    try:
        fields = _regular_fields(marc)
    except KeyError:
        fields = "".join(map(_any_field, sorted(parse(marc)[1], key=lambda field: not field.is_control)))
    codes = _leader_codes(marc[5:9], marc[17:20])
    leader = f"{marc[:5].decode()}{codes[5:12]}{marc[12:17].decode()}{codes[17:]}"
    return f'<record xmlns="{NAMESPACE}"><leader>{leader}</leader>{fields}</record>'


@lru_cache(maxsize=1024)
def _leader_codes(status: bytes, level: bytes) -> str:
    return true_leader(f"00000{status.decode()}a2200000{level.decode()}")


@lru_cache(maxsize=4096)
def _field_start(tag: str, head: str) -> str:
    if not (_DATA_TAG.fullmatch(tag) and _INDICATORS.issuperset(head[:2]) and head[2:] == "<"):
        raise KeyError(tag)
    return f'<datafield tag="{tag}" ind1="{head[0]}" ind2="{head[1]}">'


def _regular_fields(marc: bytes) -> str:
    """The usual record in a few passes over its whole text. Raises KeyError for any other."""
    if len(marc.translate(None, _UNUSUAL_BYTES)) < len(marc):
        raise KeyError
    tags, body = tags_and_body(marc)
    controls = next((at for at, tag in enumerate(tags) if not "001" <= tag <= "009"), len(tags))
    *control_texts, data = body.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").split("\x1e", controls)
    written = [
        f'<controlfield tag="{tag}">{text.replace(SUBFIELD, "")}</controlfield>'
        for tag, text in zip(tags, control_texts, strict=False)
    ]
    parts = _SUBFIELD_START.split(data)
    parts[1::2] = map(_NEXT_SUBFIELD.__getitem__, parts[1::2])
    first_subfield = 2 + len(_END)
    written += [
        f"{_field_start(tag, text[:3])}{text[first_subfield:]}</subfield></datafield>"
        for tag, text in zip(tags[controls:], "".join(parts).split("\x1e"), strict=False)
    ]
    return "".join(written)


def _any_field(field: Field) -> str:
    field = Field(field.tag, without_marc8(field.content))
    if field.is_control:
        tag = field.tag if _CONTROL_TAG.fullmatch(field.tag) else "009"
        return f'<controlfield tag="{tag}">{escape(field.content)}</controlfield>'
    tag = field.tag if _DATA_TAG.fullmatch(field.tag) else field.tag.upper()
    head, delimiter, _ = field.content.partition(SUBFIELD)
    indicators, subfields = field.indicators.lower(), field.subfields
    if len(head) > 2:
        subfields.insert(0, ("a", head[2:] if delimiter else head))
        indicators = indicators if delimiter else "  "
    first, second = (indicator if indicator in _INDICATORS else " " for indicator in indicators[:2])
    written = "".join(
        f'<subfield code="{escape(code) if code in _CODES else "?"}">{escape(text)}</subfield>'
        for code, text in subfields or [("a", "")]
    )
    tag = tag if _DATA_TAG.fullmatch(tag) else "999"
    return f'<datafield tag="{tag}" ind1="{first}" ind2="{second}">{written}</datafield>'
