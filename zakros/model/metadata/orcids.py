"""ORCID iDs: checking them, and tying them to a record's names.

Outside MARC, they stand in the field `orcid`, each after its name: `Carberry, Josiah (0000-0002-1825-0097)`.
So they stay with their names in every format that carries fields, and on a node of an earlier release.
"""

import re
from collections.abc import Iterable

from zakros.model.metadata.standard_numbers import plain_digits
from zakros.model.text import Value, plain

ORCID = "orcid"  # the field
PERSON_FIELDS = ("author", "editor", "translator", "illustrator", "supervisor", "contributor")
ORCID_SITE = "https://orcid.org/"
_WRITTEN = re.compile(
    r"(?:(?:https?://)?(?:www\.)?orcid\.org/|orcid:? ?)?(\d{4})[- ]?(\d{4})[- ]?(\d{4})[- ]?(\d{3}[\dx])/?"
)
_AFTER_NAME = re.compile(r"(.*) \(([^()]*)\)", re.DOTALL)


def valid_orcid(text: str) -> str | None:
    """As 0000-0002-1825-0097, from that or its address. None if it is no iD, or its check digit is wrong."""
    if not (found := _WRITTEN.fullmatch(plain_digits(text))):
        return None
    from stdnum.iso7064 import mod_11_2

    number = "-".join(found.groups()).upper()
    return number if mod_11_2.is_valid(number.replace("-", "")) else None


def orcid_value(name: Value, orcid: str) -> Value:
    """A value of the field."""
    return plain(f"{name[0].text} ({orcid})")


def orcids_by_name(values: Iterable[Value]) -> dict[str, str]:
    """The valid iDs among the field's values. One that follows no name is under the empty name."""
    found = {}
    for text in (value[0].text for value in values if value):
        name, number = named.groups() if (named := _AFTER_NAME.fullmatch(text)) else ("", text)
        if orcid := valid_orcid(number):
            found[name] = orcid
    return found


def orcid_among(identifiers: Iterable[str]) -> str | None:
    """The address of the first valid iD among a name's identifiers."""
    orcids = (valid_orcid(one) for one in identifiers if "orcid.org/" in one)
    return next((ORCID_SITE + one for one in orcids if one), None)
