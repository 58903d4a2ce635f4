"""ISBNs and ISSNs: finding them in a text, checking them, and an ISBN's two lengths.

`python-stdnum` has the rules. It is imported late, because it brings `ssl` and `pydoc` with it.
"""

import re
import unicodedata

# These patterns take text as `plain_digits` gives it.
ISBN = re.compile(r"(?<![\dx])(?:97[89](?:[- ]?\d){10}|\d(?:[- ]?\d){8}[- ]?[\dx])(?![\dx])")
ISSN = re.compile(r"(?<![\dx])\d{4}[- ]?\d{3}[\dx](?![\dx])")
_LABEL_OR_QUALIFIER = re.compile(r"^is[bs]n(-1[03])?:?|\(.*|[\s-]")
_WITHOUT_ZEROS = re.compile(r"([1-9]\d{5,7}[\dXx])(?:[.,]0)?")


def plain_digits(text: str) -> str:
    """In lower case, with ASCII digits and hyphens."""
    if not text.isascii():
        text = re.sub("[\u2010-\u2015\u2212]", "-", unicodedata.normalize("NFKC", text))
        text = re.sub(r"\d", lambda digit: str(int(digit[0])), text)
    return text.lower().strip()


def compact(number: str) -> str:
    return number.replace("-", "").replace(" ", "")


def bare_number(kind: str, text: str) -> str | None:
    """The first "isbn" or "issn" in a text, with its hyphens but without a label or a qualifier such as (pbk.)."""
    found = (ISBN if kind == "isbn" else ISSN).search(plain_digits(text))
    return found[0].replace(" ", "-").upper() if found else None


def is_valid(kind: str, text: str) -> bool:
    """Whether the text is one "isbn" or "issn" with the right check digit. It may have a label and a qualifier."""
    from stdnum import isbn, issn

    number = _LABEL_OR_QUALIFIER.sub("", plain_digits(text))
    return bool(len(number) != 9 and isbn.is_valid(number) if kind == "isbn" else issn.is_valid(number))


def both_lengths(number: str) -> list[str]:
    """A compact ISBN, and then its other length. One with a wrong check digit has none: that is another book's."""
    from stdnum import isbn

    try:
        other = isbn.to_isbn13(isbn.validate(number)) if len(number) == 10 else isbn.to_isbn10(number)
    except ValueError:
        return [number]
    return [number, other.lower()]


def isbns_in(text: str) -> list[str]:
    """Each ISBN of a value, compact and in lower case, with 13 digits if it is valid."""
    numbers = ISBN.findall(plain_digits(with_leading_zeros(text) or text))
    return [max(both_lengths(compact(number)), key=len) for number in numbers]


def with_leading_zeros(text: str) -> str | None:
    """The ISBN that a spreadsheet made this number from, if the check digit bears that out."""
    found = _WITHOUT_ZEROS.fullmatch(text)
    return found[1].zfill(10).upper() if found and is_valid("isbn", found[1].zfill(10)) else None
