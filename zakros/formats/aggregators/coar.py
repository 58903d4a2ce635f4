"""A record's type and access right in the vocabularies of COAR, the Confederation of Open Access Repositories."""

import re
import tomllib
from functools import cache
from pathlib import Path
from typing import NamedTuple

from zakros.model.metadata.access import Status, access_status
from zakros.model.metadata.links import link_in
from zakros.model.metadata.resource_types import types_of
from zakros.model.record import Record

_CODES: dict[Status, str] = {"open": "c_abf2", "embargoed": "c_f1cf", "restricted": "c_16ec", "metadata only": "c_14cb"}
_STATED_OPEN = re.compile(r"(?i)(?:info:eu-repo/semantics/)?open ?access\W*|\S+/c_abf2|unrestricted online access\W*")
_MAY_STATE_OPEN = re.compile(rb"open ?access|c_abf2|unrestricted online")
_RIGHTS, _ADDRESSES = frozenset(("access", "copyright")), frozenset(("url", "other_access", "doi"))
_TELLING = ("type", "degree", "degree-level", "thesis")


class CoarType(NamedTuple):
    code: str
    label: str
    datacite: str
    signs: str = ""

    @property
    def address(self) -> str:
        return f"http://purl.org/coar/resource_type/{self.code}"


@cache
def _types() -> dict[str, list[CoarType]]:
    rows = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
    return {own: [CoarType(**row) for row in some] for own, some in rows.items()}


def coar_type(record: Record) -> CoarType:
    own = min(types_of(record), key=lambda code: (code != "thesis", code == "microform"))
    texts = (text.text[:60] for name in _TELLING for value in record.fields.get(name, ()) for text in value)
    stated = " ".join((record.type or "", *texts)).lower()
    return next(one for one in _types()[own] if re.search(one.signs, stated))


def access_right(record: Record) -> Status:
    """By its files. A work that is elsewhere counts as open only if the record says so and links to it."""
    if record.attachments:
        return access_status(record)
    if record.marc and not _MAY_STATE_OPEN.search(record.marc.lower()):  # much quicker than mapping it
        return "metadata only"
    rights = (value[0].text for values in record.some_fields(_RIGHTS).values() for value in values if value)
    if not any(map(_STATED_OPEN.fullmatch, rights)):
        return "metadata only"
    addresses = record.some_fields(_ADDRESSES).items()
    has_link = any(link_in(name, value[0].text) for name, values in addresses for value in values if value)
    return "open" if has_link else "metadata only"


def access_address(status: Status) -> str:
    return f"http://purl.org/coar/access_right/{_CODES[status]}"
