"""MARCMaker's names for characters, such as `{dollar}` and `{acute}`."""

import re
from html.entities import html5

from zakros.marc.charsets.marc8_reading import decode_reporting
from zakros.marc.charsets.references import as_references

# Those that stand for MARC-8 bytes. A mark precedes its letter, as in MARC-8.
_MARC8 = {
    "esc": 0x1B, "joiner": 0x8D, "nonjoin": 0x8E, "Ostrok": 0xA2, "softsign": 0xA7, "flat": 0xA9, "Ohorn": 0xAC,
    "Uhorn": 0xAD, "mlrhring": 0xAE, "alif": 0xAE, "mllhring": 0xB0, "ayn": 0xB0, "ostrok": 0xB2, "hardsign": 0xB7,
    "ohorn": 0xBC, "uhorn": 0xBD, "scriptl": 0xC1, "phono": 0xC2, "eszett": 0xC7, "hooka": 0xE0, "grave": 0xE1,
    "acute": 0xE2, "circ": 0xE3, "tilde": 0xE4, "macr": 0xE5, "breve": 0xE6, "dot": 0xE7, "diaer": 0xE8,
    "uml": 0xE8, "caron": 0xE9, "ring": 0xEA, "llig": 0xEB, "rlig": 0xEC, "rcommaa": 0xED, "dblac": 0xEE,
    "candra": 0xEF, "cedil": 0xF0, "ogon": 0xF1, "dotb": 0xF2, "dbldotb": 0xF3, "ringb": 0xF4, "dblunder": 0xF5,
    "under": 0xF6, "commab": 0xF7, "rcedil": 0xF8, "breveb": 0xF9, "ldbltil": 0xFA, "rdbltil": 0xFB, "commaa": 0xFE,
}  # fmt: skip
_MNEMONIC = re.compile(r"\{(?:([A-Za-z0-9]{2,10})|U\+([0-9A-Fa-f]{4,6}))\}")
_BYTE = re.compile("[0-9A-F]{2}")


def _bytes_for(found: re.Match[str]) -> str:
    """Bytes are given as the Latin-1 characters of the same number."""
    name = found[1]
    if not name:
        return f"&#x{found[2]};"
    if name in _MARC8:
        return chr(_MARC8[name])
    if _BYTE.fullmatch(name):
        return chr(int(name, 16))
    if name[1:] in _MARC8 and _MARC8[name[1:]] >= 0xE0:  # {Scommab}
        return chr(_MARC8[name[1:]]) + name[0]
    # The other mnemonics are SGML's entity names, which HTML has kept.
    return as_references(html5.get(name + ";", found[0]))


def expand(text: str) -> tuple[str, bool]:
    """The text without mnemonics, and whether its MARC-8 was damaged."""
    if "{" not in text:
        return text, False
    return decode_reporting(_MNEMONIC.sub(_bytes_for, as_references(text)).encode("latin-1"))
