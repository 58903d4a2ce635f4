"""The roles in a MARC name field, and the fields that they send the name to."""

import re
from functools import lru_cache

from zakros.marc.values import readable, trim
from zakros.model.metadata.roles import ROLE_OF_FIELD, role_code, roles

OWN_FIELDS = {"00": "author", "20": "author", "10": "corp-author", "11": "conference"}  # by the tag's last digits
RELATED_NAME = "related-name"
OTHER_FIELDS = (*(field for field in ROLE_OF_FIELD if field not in OWN_FIELDS.values()), RELATED_NAME)
_SUBFIELDS = {code: re.compile(f"\x1f[4{code}]([^\x1f]+)").findall for code in "ej"}
_CODE = re.compile(r"\d+|[a-z]{3}|https?://\S+")  # one that the table lacks would tell a reader nothing
_SEVERAL = re.compile(r"\s*(?:[,;/&]|\b(?:and|et|und|y|e)\b)\s*")
# Libraries enter their own name, or a collection's, with no role. $5 also marks a name as that of one copy.
_HOLDER = re.compile(r"(?:Librar(?:y|ies)|Archives|Collection)\.?(?:\x1f[0-9][^\x1f]*)*$")


def roles_in(code: str, content: str) -> tuple[str, ...]:
    """Relator codes, or the cataloguer's own word for a role that has none. `code` is the subfield for words."""
    return _roles(*_SUBFIELDS[code](content))


@lru_cache(maxsize=4096)
def _roles(*subfields: str) -> tuple[str, ...]:
    found: list[str] = []
    for written in filter(None, (trim(readable(text).strip(" ()")) for text in subfields)):
        parts = [written] if role_code(written) else filter(None, _SEVERAL.split(written))
        codes = [role_code(part) for part in parts]
        found += filter(None, codes) if any(codes) else ["ctb" if _CODE.fullmatch(written) else written]
    return tuple(dict.fromkeys(found))


def fields_for(tag: str, code: str, content: str) -> tuple[str, ...]:
    """Where the name goes if it is no creator's. Empty for a creator."""
    is_main = tag[0] == "1"
    if not is_main and "\x1ft" in content:
        return (RELATED_NAME,)
    if found := roles_in(code, content):
        return _fields(found, is_main)
    is_holder = not is_main and ("\x1f5" in content or (tag == "710" and _HOLDER.search(content)))
    return ("contributor",) if is_holder else ()


@lru_cache(maxsize=4096)
def _fields(found: tuple[str, ...], is_main: bool) -> tuple[str, ...]:
    fields = [roles()[role].field if role in roles() else "contributor" for role in found]
    if is_main:  # the main entry is the creator, be it a compiler, an illustrator or a defendant
        return tuple(dict.fromkeys(fields)) if {*fields} <= {"editor", "translator"} and "com" not in found else ()
    if "author" in fields and ("ctb" not in found or "aut" in found):
        return ()
    return tuple(dict.fromkeys(field for field in fields if field not in ("author", "contributor"))) or ("contributor",)
