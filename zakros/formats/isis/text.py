"""What cataloguers type into a CDS/ISIS field: `^a` subfields, `<...>` marks and, in ABCD, HTML."""

import html
import re

HEAD = "*"  # the code of the text before the first subfield

_SUBFIELD = re.compile(r"[\^\x1f]([0-9A-Za-z])")
_REFERENCE = re.compile(r"&(?:#\d{1,7}|#[xX][0-9a-fA-F]{1,6}|[A-Za-z]{2,8}\d{0,2});")
_HTML_INLINE = re.compile(r"</?(?:b|u|em|strong|su[bp]|span|font)(?:\s+\w+=[^<>]*)?>|</(?:a|i)>|<a\s+href[^<>]*>", re.I)
_HTML_ITALIC = re.compile(r"<i>(?=[^<]*</i>)", re.I)  # unpaired, it is the Italian article
_HTML_BREAK = re.compile(r"</?(?:br|p|div|li|ul)(?:\s+\w+=[^<>]*)?\s*/?>", re.I)
_CONTROL = re.compile(r"[\0-\x1f\x7f]")
_SLASHED = re.compile(r"(?:\s*/[^/]+/)+\s*")


def subfields(text: str) -> list[tuple[str, str]]:
    head, *rest = _SUBFIELD.split(text)
    return [(HEAD, head), *((code.lower(), part) for code, part in zip(rest[::2], rest[1::2], strict=True))]


def without_html(text: str) -> str:
    if "<" in text:
        text = _HTML_BREAK.sub(" ", _HTML_INLINE.sub("", _HTML_ITALIC.sub("", text)))
    if "&" in text:
        text = _REFERENCE.sub(lambda found: html.unescape(found[0]), text)
    return " ".join(_CONTROL.sub(" ", text).split())


def terms(text: str, *, descriptors: bool) -> list[str]:
    """The values of `<one><two>`. In a field of descriptors, also of `On: <one>` and of `/one/ /two/`."""
    if descriptors and _SLASHED.fullmatch(text):
        return [term for part in text.split("/") if (term := part.strip())]
    if "<" not in text or "=" in text:
        return [text]
    parts = re.split(r"<([^<>]*)>", text)
    outside = [part.strip(" ,;.-/") for part in parts[::2]]
    if descriptors and outside[0].endswith(":") and len(parts) > 1:
        outside[0] = ""
    if any(outside) and not (descriptors and len(parts) > 3):
        return [text]
    parts[::2] = outside
    return [term for part in parts if (term := part.strip())]


def are_indicators(head: str) -> bool:
    """Whether the text before the first subfield is what MARC and UNIMARC have there."""
    return len(head) <= 2 and not head.strip("0123456789 #_\\")


def without_indicators(text: str) -> str:
    (_, head), *rest = subfields(text)
    return text[len(head) :] if rest and are_indicators(head) else text
