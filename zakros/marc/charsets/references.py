"""`&#x...;` references, with which MARC writes the characters that MARC-8 lacks."""

import re

_REFERENCE = re.compile(r"&#x([0-9A-Fa-f]{2,6});")


def _referenced(reference: re.Match[str]) -> str:
    point = int(reference[1], 16)
    # A reference must not turn into one of MARC's separators.
    usable = 0x20 <= point < 0xD800 or 0xE000 <= point <= 0x10FFFF or point in (0x09, 0x0A, 0x0D)
    return chr(point) if usable else reference[0]


def expand_references(text: str) -> str:
    return _REFERENCE.sub(_referenced, text) if "&#x" in text else text


def as_references(text: str) -> str:
    return re.sub(r"[^\x00-\x7f]", lambda found: f"&#x{ord(found[0]):04X};", text)
