"""Text to and from the TeX that bibliographies hold."""

import re
import unicodedata
from functools import cache

_ACCENTS = {
    "`": "\u0300", "'": "\u0301", "^": "\u0302", "~": "\u0303", "=": "\u0304", "u": "\u0306", ".": "\u0307",
    '"': "\u0308", "h": "\u0309", "r": "\u030a", "H": "\u030b", "v": "\u030c", "d": "\u0323", "c": "\u0327",
    "k": "\u0328", "b": "\u0331", "t": "\u0361",
}  # fmt: skip
_ESCAPES = {
    "\\": "textbackslash", "{": "textbraceleft", "}": "textbraceright", "~": "textasciitilde", "^": "textasciicircum",
}  # fmt: skip
_WORDS = {
    **{name: sign for sign, name in _ESCAPES.items()},
    **{name: name for name in ("TeX", "LaTeX", "BibTeX", "XeTeX", "METAFONT")},
    "slash": "/", "hyphen": "-", "emdash": "—", "endash": "–", "par": "\n\n", "reg": "®", "TM": "™", "pounds": "£",
    "\\": " ", ",": " ", ";": " ", ":": " ", "-": "", "/": "", "!": "", "@": "", "(": "", ")": "", "[": "", "]": "",
}  # fmt: skip
_LIGATURES = {"---": "—", "--": "–", "``": "“", "''": "”", "!`": "¡", "?`": "¿", "~": " ", "{": "", "}": ""}
_ACCENT = re.compile(
    r"""\\([`'^~=."]|[uhrHvdckbt](?![A-Za-z]))\s*+"""
    r"(?:(\{)\s*+)?(?:\\([ij])(?![A-Za-z])\s*|([^\W\d_])|\{([^\W\d_])\})([\u0300-\u036f]*)"
)
_LETTER_UNDER_ACCENT = re.compile(r"(\\['=]\{?)\\(o|O|ae|AE|aa|AA)(?![A-Za-z]) ?")
_TOKEN = re.compile(
    r"\\(?:url|path|nolinkurl|verb)(?![A-Za-z])\s*(?:\{(?P<braced>[^{}]{0,2000})\}|(?P<bar>[^\w\s{])(?P<barred>.{0,2000}?)(?P=bar))"
    r"|\\(?:noopsort|hyphenation|begin|end|href|hspace|vspace|label|index)\s*\{[^{}]{0,2000}\}"
    r"|\\(?P<word>[A-Za-z]+)(?:[ \t]*\n(?![ \t]*\n))?[ \t]*|\\(?P<sign>.)"
    r"|(?<![\w$])\$(?![\d.,]+[\s-])(?P<math>[^$]{1,300})\$|\$(?P<script>[_^\\{][^$]{0,300})\$"
    r"|---?|``|''|[!?]`|[~{}]",
    re.S,
)
_QUOTED = re.compile(r"\\(?:enquote|mkbibquote)\s*\{((?:[^{}]|\{[^{}]*\}){0,2000})\}")
_SPECIAL = re.compile(r"[\\{}~^&%$#_]|-(?=-)|[`!?](?=`)|'(?=')")


def from_tex(tex: str) -> str:
    """Accents and symbols become characters. Commands that set type go, and their arguments stay."""
    if "\\" in tex:
        tex = _QUOTED.sub(r"“\1”", tex)
        tex = _LETTER_UNDER_ACCENT.sub(lambda found: found[1] + _symbols()[found[2]], tex)
        for _ in range(2):  # Vietnamese puts one accent on another
            tex = _ACCENT.sub(_accented, tex)
    return unicodedata.normalize("NFC", _TOKEN.sub(_plain, tex))


def to_tex(text: str) -> str:
    """Text that TeX prints as it stands. Letters stay Unicode."""
    return _SPECIAL.sub(_escaped, text)


def _escaped(found: re.Match[str]) -> str:
    sign = found[0]
    if sign in _ESCAPES:
        return f"\\{_ESCAPES[sign]}{{}}"
    return f"\\{sign}" if sign in "&%$#_" else f"{sign}{{}}"


def _accented(found: re.Match[str]) -> str:
    accent, brace, dotless, letter, braced, marks = found.groups("")
    return brace + (dotless or letter or braced) + marks + _ACCENTS[accent]


def _plain(found: re.Match[str]) -> str:
    if word := found["word"]:
        return _WORDS[word] if word in _WORDS else _symbols().get(word, "")
    if sign := found["sign"]:
        return _WORDS.get(sign, sign)
    if math := found["math"] or found["script"]:
        return _TOKEN.sub(_plain, re.sub(r"(?<!\\)[_^]", "", math))
    return found["braced"] or found["barred"] or _LIGATURES.get(found[0], "")


@cache
def _symbols() -> dict[str, str]:
    from pylatexenc.latex2text import get_default_latex_context_db
    from pylatexenc.latexencode import get_builtin_uni2latex_dict

    command = re.compile(r"(?:\\ensuremath\{)?\\([A-Za-z]+)\}?")
    spellings = get_builtin_uni2latex_dict().items()
    symbols = {found[1]: chr(code) for code, tex in spellings if (found := command.fullmatch(tex))}
    for macro in get_default_latex_context_db().iter_macro_specs():
        if isinstance(text := macro.simplify_repl, str) and text and not set(text) & set("%<\n"):
            symbols[macro.macroname] = text
    return symbols
