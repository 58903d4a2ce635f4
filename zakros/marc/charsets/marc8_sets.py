"""MARC-8's character sets, from pymarc's tables. A set goes by the last byte of its escape sequence."""

from functools import cache

ASCII, ANSEL, EAST_ASIAN = "B", "E", "1"
SHORT_ESCAPE_SETS = "bpg"  # subscripts, superscripts, Greek symbols
UPPER_HALF_SETS = "EQ4"  # ANSEL, extended Cyrillic, extended Arabic
CONTROLS = {0x88: "\x98", 0x89: "\x9c", 0x8D: "\u200d", 0x8E: "\u200c"}
# Unicode has one mark over two letters where MARC-8 has a half over each.
DOUBLE_MARKS = {"\u0361": ("\ufe20", "\ufe21"), "\u0360": ("\ufe22", "\ufe23")}
GETA = "\u3013"  # the table's stand-in for an ideograph that Unicode lacked


@cache
def character_sets() -> dict[str, dict[int, str]]:
    """Each set's characters by their code without its high bits: a set can stand in either half."""
    from pymarc.marc8_mapping import CODESETS, ODD_MAP

    sets = {
        chr(name): {code & 0x7F7F7F: chr(point) for code, (point, _) in rows.items() if code not in CONTROLS}
        for name, rows in CODESETS.items()
    }
    sets[EAST_ASIAN] |= {code: chr(point) for code, point in ODD_MAP.items()}
    return sets


@cache
def marks() -> frozenset[str]:
    """The characters that MARC-8 writes before their letter."""
    from pymarc.marc8_mapping import CODESETS

    return frozenset(chr(point) for rows in CODESETS.values() for point, combining in rows.values() if combining)


@cache
def codes_by_character() -> dict[str, tuple[str, bytes]]:
    """The set and bytes to write a character with. Where several sets have it, the commonest wins."""
    from pymarc.marc8_mapping import ODD_MAP

    found: dict[str, tuple[str, bytes]] = {}
    for name in "BESNQ234bp1":
        for code, character in sorted(character_sets()[name].items()):
            private = "\ue000" <= character <= "\uf8ff"
            if character >= " " and character != GETA and not private and code not in ODD_MAP and code != 0x212320:
                high = 0x80 if name in UPPER_HALF_SETS else 0
                found.setdefault(character, (name, code.to_bytes(3) if name == EAST_ASIAN else bytes([code | high])))
    return found | {character: (ANSEL, bytes([code])) for code, character in CONTROLS.items()}
