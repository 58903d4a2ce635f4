"""Standard numbers, reduced to the forms under which they are indexed and searched."""

import re
import unicodedata

from zakros.model.query import MASK_MANY, MASK_ONE

_ISBN = re.compile(r"(?<![\dx])(?:97[89](?:[- ]?\d){10}|\d(?:[- ]?\d){8}[- ]?[\dx])(?![\dx])")
_ISSN = re.compile(r"(?<![\dx])\d{4}[- ]?\d{3}[\dx](?![\dx])")
_LABELLED = re.compile(r"(?:urn:)?(?:e-?)?(?:is[bs]n(?:-1[03])?)?[: ]*(\d[\dx -]{6,16})\s*(?:\(.*\))?[ :;.,]*")
_PARTIAL = re.compile(f"[-\\dx {MASK_MANY}{MASK_ONE}]+")


def _plain(text: str) -> str:
    if not text.isascii():
        text = re.sub("[\u2010-\u2015\u2212]", "-", unicodedata.normalize("NFKC", text))
        text = re.sub(r"\d", lambda digit: str(int(digit[0])), text)
    return text.lower().strip()


def _compact(number: str) -> str:
    return number.replace("-", "").replace(" ", "")


def _isbn_10(nine: str) -> str:
    return nine + "0123456789x"[sum(place * int(digit) for place, digit in enumerate(nine, 1)) % 11]


def _isbn_13(nine: str) -> str:
    digits = "978" + nine
    return digits + str(-sum(int(digit) * (3 if place % 2 else 1) for place, digit in enumerate(digits)) % 10)


def _both_lengths(isbn: str) -> list[str]:
    """With a wrong check digit it has no twin: that would be another book's number."""
    nine = isbn[-10:-1]
    forms = [_isbn_10(nine), _isbn_13(nine)]
    return list(dict.fromkeys([isbn, *forms])) if isbn in forms else [isbn]


def _whole_number(plain: str) -> str | None:
    """The ISBN or ISSN that the text consists of, apart from a label and a qualifier."""
    found = _LABELLED.fullmatch(plain)
    number = found[1].strip() if found else ""
    return _compact(number) if _ISBN.fullmatch(number) or _ISSN.fullmatch(number) else None


def _control_number(field: str, plain: str) -> str | None:
    if field == "oclc" and (found := re.fullmatch(r"(?:\(ocolc\))?\s*(?:ocm|ocn|on)?0*(\d+)", plain)):
        return found[1]
    if field == "lccn" and (found := re.fullmatch(r"([a-z]*\d+)(?:-(\d{1,6}))?(?:/.*)?", plain.replace(" ", ""))):
        return found[1] + (found[2].zfill(6) if found[2] else "")
    return None


def indexed_numbers(field: str, kind: str, text: str) -> list[str]:
    """The tokens that a value of an identifier field is also found by."""
    plain = _plain(text)
    if kind == "isbn":
        numbers = _ISBN.findall(plain)
    elif kind == "issn":
        numbers = _ISSN.findall(plain)
    elif field in ("oclc", "lccn"):
        return [number] if (number := _control_number(field, plain)) else []
    else:
        numbers = [number] if (number := _whole_number(plain)) else []
    compact = map(_compact, numbers)
    return [form for number in compact for form in (_both_lengths(number) if len(number) > 8 else [number])]


def has_no_other_form(field: str, text: str) -> bool:
    """A quick test of ASCII in a field of the kind "identifier". It may fail a text that has none."""
    if field in ("oclc", "lccn"):
        return text.isdigit() and len(text) < 20 and (field == "lccn" or text[0] != "0")
    return not _LABELLED.fullmatch(text.lower().strip())


def sought_number(field: str, kind: str, term: str) -> str | None:
    """The one token that a term stands for, if it is a standard number or, in a field of such, part of one."""
    plain = _plain(term)
    bare = plain.rstrip(MASK_MANY)
    if field in ("oclc", "lccn"):
        number = _control_number(field, bare)
        return number and number + plain[len(bare) :]
    if number := _whole_number(bare):
        return number + plain[len(bare) :]
    if kind in ("isbn", "issn") and len(found := (_ISBN if kind == "isbn" else _ISSN).findall(plain)) == 1:
        return _compact(found[0])
    if (kind in ("isbn", "issn") or field == "identifier") and _PARTIAL.fullmatch(plain) and re.search(r"\d", plain):
        return _compact(plain)
    return None
