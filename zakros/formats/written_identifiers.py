"""DOIs, ISBNs, ISSNs, handles and addresses, told apart by their spelling."""

import re
from collections.abc import Iterator

from zakros.model.metadata.standard_numbers import ISSN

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


def standard_numbers(text: str) -> Iterator[tuple[str, str]]:
    """The field and text of each number, where a format has one place for ISBNs, ISSNs and report numbers."""
    for number in re.split(r"\s*[;,]\s+(?=\d{3})", text):
        digits = re.match(r"(?i)(?:e?-?is[bs]n:? *)?([\d -]*X?)", number)
        length = len(re.sub("[ -]", "", digits[1])) if digits else 0
        is_isbn = length in (9, 10, 13) or re.fullmatch(r"9[.,]7\d*E\+?12", number)
        yield "isbn" if is_isbn else "issn" if ISSN.search(number.lower()) else "report-number", number
