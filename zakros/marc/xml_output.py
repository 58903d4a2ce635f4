"""A MARC 21 record as MARCXML that the schema accepts, whatever the record holds."""

import re
from bisect import bisect_left
from functools import lru_cache
from string import ascii_letters, digits

from zakros.marc.structure import SUBFIELD, Field, parse, tags_and_body, true_leader
from zakros.marc.values import without_marc8
from zakros.model.xml_text import escape

NAMESPACE = "http://www.loc.gov/MARC21/slim"

_CONTROL_TAG = re.compile("00[1-9A-Za-z]")
_DATA_TAG = re.compile("(?!00)[0-9A-Z]{3}|(?!00)[0-9a-z]{3}")
_INDICATORS = frozenset(digits + ascii_letters[:26] + " ")
_CODES = frozenset(digits + ascii_letters + "!\"#$%&'()*+,-./:;<=>?{}_^`~[]\\")
_CONTROL_TAGS = frozenset(f"{number:03}" for number in range(1, 10))
_DATA_TAGS = frozenset(f"{number:03}" for number in range(10, 1000))
_ZERO_IF_UNUSUAL = bytes(0x1D) + bytes(range(0x1D, 0x100))  # control characters, but for MARC's separators
_SIGN = re.compile("\x1f(\x1e..\x1f.|.|)")
_REGULAR_SIGN = re.compile("(?:\x1e[0-9a-z ]{2}\x1f)?[0-9A-Za-z]")
_FIELD_END = "</subfield></datafield>"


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


class _Markup(dict[str, str]):
    """What stands for a delimiter and its code, and for the end of a field with the start of the next."""

    def __missing__(self, sign: str) -> str:
        if not _REGULAR_SIGN.fullmatch(sign):
            raise KeyError(sign)
        markup = "</subfield>"
        if len(sign) > 1:  # the tag goes where the terminator stands
            markup = f'{_FIELD_END}<datafield tag="\x1e" ind1="{sign[1]}" ind2="{sign[2]}">'
        self[sign] = f'{markup}<subfield code="{sign[-1]}">'
        return self[sign]


_markup_for = _Markup().__getitem__


def _regular_fields(marc: bytes) -> str:
    """The usual record in a few passes over its whole text. Raises KeyError for any other."""
    tags, body = tags_and_body(marc)
    controls = bisect_left(tags, "010")
    control_tags, data_tags = tags[:controls], tags[controls:]
    if not (_CONTROL_TAGS.issuperset(control_tags) and _DATA_TAGS.issuperset(data_tags)):
        raise KeyError
    if 0 in marc.translate(_ZERO_IF_UNUSUAL) or "\ufffe" in body or "\uffff" in body:
        raise KeyError
    *control_texts, data = body.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").split("\x1e", controls)
    written = [
        f'<controlfield tag="{tag}">{text.replace(SUBFIELD, "")}</controlfield>'
        for tag, text in zip(control_tags, control_texts, strict=False)
    ]
    if data:
        parts = _SIGN.split("\x1f\x1e" + data[:-1].replace("\x1e", "\x1f\x1e"))
        parts[1::2] = map(_markup_for, parts[1::2])
        parts[1] = parts[1].removeprefix(_FIELD_END)
        around_tags = "".join(parts).split("\x1e")
        woven = [*around_tags, *data_tags]
        woven[::2], woven[1::2] = around_tags, data_tags
        written += *woven, _FIELD_END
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
