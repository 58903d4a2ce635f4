"""Language names and codes as catalogues write them, from ICU's data."""

import re
from functools import cache, lru_cache


@cache
def _codes_by_name() -> dict[str, str]:
    import icu

    names = {}
    for code in sorted(icu.Locale.getISOLanguages(), key=len, reverse=True):
        locale = icu.Locale(code)
        for name in (locale.getDisplayLanguage(locale), locale.getDisplayLanguage(icu.Locale("en"))):
            if name != code:
                names[name.casefold()] = code
    return names


@lru_cache(maxsize=4096)
def language_code(written: str) -> str | None:
    """`el` for `el`, `el-GR`, `gre`, `ell`, `Greek` or `Ελληνικά`; None for what names no language."""
    import icu

    name = written.strip().casefold()
    if tag := re.fullmatch(r"([a-z]{2,3})(?:[-_][a-z0-9]{2,8})*", name):
        code: str = icu.Locale.createCanonical(tag[1]).getLanguage()
        if code in ("", "und", "mul", "zxx"):
            return None
        if icu.Locale(code).getDisplayLanguage(icu.Locale("en")) != code:
            return code
    return _codes_by_name().get(name)


def language_name(code: str, reader: str = "en") -> str:
    import icu

    return str(icu.Locale(code).getDisplayLanguage(icu.Locale(reader)))


# ISO 639-2 gives these languages a second, bibliographic code. MARC uses it and ICU does not produce it.
_BIBLIOGRAPHIC = {
    "bo": "tib", "cs": "cze", "cy": "wel", "de": "ger", "el": "gre", "eu": "baq", "fa": "per",
    "fr": "fre", "hy": "arm", "is": "ice", "ka": "geo", "mi": "mao", "mk": "mac", "ms": "may",
    "my": "bur", "nl": "dut", "ro": "rum", "sk": "slo", "sq": "alb", "zh": "chi",
}  # fmt: skip


def marc_language(code: str) -> str:
    """The three letters that MARC writes for a language."""
    import icu

    return _BIBLIOGRAPHIC.get(code) or icu.Locale(code).getISO3Language() or "und"
