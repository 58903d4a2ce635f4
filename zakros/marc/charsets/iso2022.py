"""UNIMARC's character sets: ISO 5426 (Latin), ISO 5427 (Cyrillic) and ISO 5428 (Greek).

A record has up to four sets, G0 to G3. A field starts with G0 in the lower half of the bytes and G1 in the upper, and
may shift to the others, or name new ones, as ISO 2022 lays down. As in MARC-8, a mark stands before its letter.
"""

import codecs
import re
import unicodedata
from functools import cache

ISO5426, ISO5427, ISO5428 = "iso-5426", "iso-5427", "iso-5428"
Sets = tuple[str, ...]  # G0 to G3, each by its code in field 100

_ASCII, _CYRILLIC, _LATIN, _MORE_CYRILLIC, _GREEK = "01", "02", "03", "04", "05"
_CHARACTERS = {
    _ASCII: "".join(map(chr, range(0x20, 0x80))),
    _CYRILLIC: (
        " !\"#¤%&'()*+,-./0123456789:;<=>?"
        "юабцдефгхийклмнопярстужвьызшэщчъ"
        "ЮАБЦДЕФГХИЙКЛМНОПЯРСТУЖВЬЫЗШЭЩЧ�"
    ),
    _LATIN: (
        "�¡„£$¥†§′‘“«♭©℗®"
        "ʻʼ‚���‡·″’”»♯ʹʺ¿"
        "\u0309\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u0308\u030a\u0315\u0313\u030b\u031b\u030c"
        "\u0327\u031c\u0326\u0328\u0325\u032e\u0323\u0324\u0332\u0333\u0329\u032d�\ufe20\ufe21\ufe23"
        "�ÆĐ���Ĳ�ŁØŒ�Þ���"
        "�æđð�ıĳ�łøœßþ���"
    ),
    _MORE_CYRILLIC: (
        "��������������������������������"
        "ґђѓєёѕіїјљњћќўџ�ѣѳѵѫ�������[�]�_"
        "ҐЂЃЄЁЅІЇЈЉЊЋЌЎЏЪѢѲѴѪ������������"
    ),
    _GREEK: (
        "�\u0300\u0301\u0308\u0342\u0313\u0314\u0345��������"
        "«»”“\u0374\u0375�����·���;"
        "�ΑΒ�ΓΔΕϚϜΖΗΘΙΚΛΜΝΞΟΠϞΡΣ�ΤΥΦΧΨΩϠ�"
        "�αβϐγδεϛϝζηθικλμνξοπϟρσςτυφχψωϡ�"
    ),
}  # fmt: skip
_CONTROLS = "��������\x98\x9c��������������\x98���\x9c���"
USUAL_SETS: dict[str, Sets] = {
    ISO5426: (_ASCII, _LATIN, _CYRILLIC, _GREEK),
    ISO5427: (_ASCII, _CYRILLIC, _MORE_CYRILLIC, _LATIN),
    ISO5428: (_ASCII, _GREEK, _LATIN, _CYRILLIC),
}
# The last byte of the escape sequence that names a set.
_NAMED = {b"@": _ASCII, b"B": _ASCII, b"N": _CYRILLIC, b"P": _LATIN, b"Q": _MORE_CYRILLIC, b"S": _GREEK}
# A locking shift: the half that it changes, and the set that it puts there.
_SHIFTS = {
    b"\x0f": (0, 0), b"\x0e": (0, 1), b"\x1bn": (0, 2), b"\x1bo": (0, 3), b"\x1b~": (1, 1), b"\x1b}": (1, 2),
    b"\x1b|": (1, 3),
}  # fmt: skip
_SINGLE_SHIFTS = {b"\x8e": 2, b"\x1bN": 2, b"\x8f": 3, b"\x1bO": 3}
# A subfield's code is ASCII in every state, and so are the codes and numbers in $0 to $9.
_CONTROL = re.compile(
    rb"(\x1f\d[ -~]*|\x1f[ -~]|[\x0e\x0f]|\x1b[no~}|]|\x1b[(-+][@BNPQS]|(?:[\x8e\x8f]|\x1b[NO])[^\x00-\x1f])"
)
_MARKS_FIRST = re.compile("([\u0300-\u036f\ufe20-\ufe23]+)([^\x1f\u0300-\u036f\ufe20-\ufe23])")
_DECLARATION = re.compile(rb"\x1fa\d{8}[^\x1f]{18}(\d\d[^\x1f]{0,6})")
_NOT_IN_GREEK_WORDS = re.compile("[ϐϚϛϜϝϞϟϠϡ�]|[α-ω][Α-Ω]|ς[α-ω]|[A-Za-z][Α-ω]|[Α-ω][A-Za-z]")


@cache
def _table(lower: str, upper: str) -> str:
    unknown = "�" * 96
    controls = "".join(map(chr, range(0x21)))
    return controls + _CHARACTERS.get(lower, unknown)[1:] + _CONTROLS + _CHARACTERS.get(upper, unknown)


def decode(data: bytes, sets: Sets) -> str:
    """One field."""
    designated, halves, parts = list(sets), [0, 1], []
    for number, piece in enumerate(_CONTROL.split(data)):
        if not number % 2:
            parts.append(codecs.charmap_decode(piece, "strict", _table(*(designated[half] for half in halves)))[0])
        elif piece[0] == 0x1F:
            parts.append(piece.decode())
        elif piece in _SHIFTS:
            half, chosen = _SHIFTS[piece]
            halves[half] = chosen
        elif piece[:-1] in _SINGLE_SHIFTS:
            parts.append(_table(_ASCII, designated[_SINGLE_SHIFTS[piece[:-1]]])[piece[-1] | 0x80])
        else:
            designated[piece[1] - ord("(")] = _NAMED[piece[2:]]
    return unicodedata.normalize("NFC", _MARKS_FIRST.sub(_marked_letter, "".join(parts)))


def _marked_letter(found: re.Match[str]) -> str:
    """Unicode composes a Greek letter only if its breathing or diaeresis comes before its accent."""
    marks, letter = found.groups()
    if "\u0391" <= letter <= "\u03c9":
        marks = "".join(sorted(marks, key=lambda mark: mark not in "\u0308\u0313\u0314"))
    return letter + marks


def declared_sets(general_data: bytes) -> tuple[str, Sets] | None:
    """The encoding and the sets that UNIMARC's field 100 declares, if Cyrillic or Greek is among them."""
    found = _DECLARATION.search(general_data)
    codes = re.findall("..", found[1].decode("latin-1").ljust(8)) if found else []
    name = next((ISO5428 if code == _GREEK else ISO5427 for code in codes if code in ("02", "04", "05")), None)
    if name is None:
        return None
    return name, tuple(
        code if code in _CHARACTERS else usual for code, usual in zip(codes, USUAL_SETS[name], strict=True)
    )


def for_coded_data(sets: Sets) -> Sets:
    """Numbers and codes are ASCII, whatever a record declares as G0."""
    return (_ASCII, *sets[1:])


def reads_as_greek(text: str) -> bool:
    """A code page that is taken for ISO 5428 gives archaic letters, and capitals inside words."""
    letters = len(re.findall("[Ά-ώ]", text))
    return letters > 3 and len(_NOT_IN_GREEK_WORDS.findall(text)) <= letters // 50


def reads_as_cyrillic(text: str) -> bool:
    """Windows 1251 that is taken for ISO 5427 has its capitals and small letters swapped."""
    capitalised, swapped = (len(re.findall(case, text)) for case in (r"\b[Ѐ-Я][а-џ]", r"\b[а-џ][Ѐ-Я]"))
    return capitalised > 4 * swapped and text.count("�") <= len(text) // 100
