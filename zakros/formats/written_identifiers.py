"""DOIs, ISBNs, ISSNs, handles and addresses, told apart by their spelling."""

import re

_IDENTIFIERS = (
    ("doi", re.compile(r"(?i)(?:doi:\s*|info:doi/|https?://(?:dx\.)?doi\.org/)?(10\.\d{4,9}/\S+)")),
    ("isbn", re.compile(r"(?i)(?:urn:)?isbn[: ]\s*(\d.*)")),
    ("isbn", re.compile(r"(97[89](?:-?\d){10}|(?=.{13}$)\d+-\d+-\d+-[\dXx])")),
    ("issn", re.compile(r"(?i)(?:urn:)?e?issn[: ]\s*(\d.*)")),
    ("handle", re.compile(r"(?i)hdl:(.+)")),
    ("url", re.compile(r"(?i)(?:url:\s*)?((?:https?|ftp)://.+)")),
)


def identifier_field(text: str) -> tuple[str, str]:
    """The field that an identifier's spelling points to, and the identifier without its prefix."""
    for name, pattern in _IDENTIFIERS:
        if found := pattern.fullmatch(text):
            return name, found[1]
    return "identifier", text
