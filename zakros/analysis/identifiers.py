"""Standard numbers, reduced to the forms under which they are indexed and searched."""

import re

from zakros.model.metadata.standard_numbers import ISBN, ISSN, both_lengths, compact, plain_digits, with_leading_zeros
from zakros.model.query import MASK_MANY, MASK_ONE

_LABELLED = re.compile(r"(?:urn:)?(?:e-?)?(?:is[bs]n(?:-1[03])?)?[: ]*(\d[\dx -]{6,16})\s*(?:\(.*\))?[ :;.,]*")
_PARTIAL = re.compile(f"[-\\dx {MASK_MANY}{MASK_ONE}]+")


def _whole_number(plain: str) -> str | None:
    """The ISBN or ISSN that the text consists of, apart from a label and a qualifier."""
    found = _LABELLED.fullmatch(plain)
    number = found[1].strip() if found else ""
    return compact(number) if ISBN.fullmatch(number) or ISSN.fullmatch(number) else None


def _control_number(field: str, plain: str) -> str | None:
    if field == "oclc" and (found := re.fullmatch(r"(?:\(ocolc\))?\s*(?:ocm|ocn|on)?0*(\d+)", plain)):
        return found[1]
    if field == "lccn" and (found := re.fullmatch(r"([a-z]*\d+)(?:-(\d{1,6}))?(?:/.*)?", plain.replace(" ", ""))):
        return found[1] + (found[2].zfill(6) if found[2] else "")
    return None


def indexed_numbers(field: str, kind: str, text: str) -> list[str]:
    """The tokens that a value of an identifier field is also found by."""
    plain = plain_digits(text)
    if kind == "isbn":
        numbers = ISBN.findall(plain) or ISBN.findall((with_leading_zeros(plain) or "").lower())
    elif kind == "issn":
        numbers = ISSN.findall(plain)
    elif field in ("oclc", "lccn"):
        return [number] if (number := _control_number(field, plain)) else []
    else:
        numbers = [number] if (number := _whole_number(plain)) else []
    return [
        form for number in map(compact, numbers) for form in (both_lengths(number) if len(number) > 8 else [number])
    ]


def has_no_other_form(field: str, text: str) -> bool:
    """A quick test of ASCII in a field of the kind "identifier". It may fail a text that has none."""
    if field in ("oclc", "lccn"):
        return text.isdigit() and len(text) < 20 and (field == "lccn" or text[0] != "0")
    return not _LABELLED.fullmatch(text.lower().strip())


def sought_number(field: str, kind: str, term: str) -> str | None:
    """The one token that a term stands for, if it is a standard number or, in a field of such, part of one."""
    plain = plain_digits(term)
    bare = plain.rstrip(MASK_MANY)
    if field in ("oclc", "lccn"):
        number = _control_number(field, bare)
        return number and number + plain[len(bare) :]
    if number := _whole_number(bare):
        return number + plain[len(bare) :]
    if kind in ("isbn", "issn") and len(found := (ISBN if kind == "isbn" else ISSN).findall(plain)) == 1:
        return compact(found[0])
    if (kind in ("isbn", "issn") or field == "identifier") and _PARTIAL.fullmatch(plain) and re.search(r"\d", plain):
        return compact(plain)
    return None
