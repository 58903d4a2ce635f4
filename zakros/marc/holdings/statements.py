"""The run of a serial as text, from the captions in 853 to 855 and the numbers in 863 to 865."""

from collections.abc import Mapping

from zakros.marc.structure import Field

_ENUMERATION, _CHRONOLOGY = "abcdef", "ijkl"
_MONTHS = "Jan. Feb. Mar. Apr. May June July Aug. Sept. Oct. Nov. Dec."
_PARTS_OF_YEAR = dict(enumerate(_MONTHS.split(), 1)) | {21: "Spring", 22: "Summer", 23: "Autumn", 24: "Winter"}


def link_number(field: Field) -> str:
    """What ties numbers to their captions: 1 in the $8 of 853, and 1.1, 1.2 and so on in that of 863."""
    return field.first("8").strip().partition(".")[0]


def statement(numbers: Field, captions: Field | None) -> str:
    """Such as "v.3:no.1 (1999:Jan.)-v.5:no.4 (2001:Apr.)"."""
    named = dict(captions.subfields) if captions else {}
    ranges = {
        code: text.strip().partition("-") for code, text in numbers.subfields if code in _ENUMERATION + _CHRONOLOGY
    }
    first = _issue({code: start for code, (start, _, _) in ranges.items()}, named)
    if not any(dash for _, dash, _ in ranges.values()):
        return first
    if not any(end for _, _, end in ranges.values()):
        return f"{first}-"
    return f"{first}-{_issue({code: end or start for code, (start, _, end) in ranges.items()}, named)}"


def _issue(numbers: Mapping[str, str], captions: Mapping[str, str]) -> str:
    enumeration, chronology = (
        ":".join(_level(numbers[code], captions.get(code, "").strip()) for code in codes if numbers.get(code))
        for codes in (_ENUMERATION, _CHRONOLOGY)
    )
    return f"{enumeration} ({chronology})" if enumeration and chronology else enumeration or chronology


def _level(number: str, caption: str) -> str:
    if caption in ("(month)", "(season)"):
        parts = number.split("/")
        return "/".join(_PARTS_OF_YEAR.get(int(part[:9]), part) if part.isdecimal() else part for part in parts)
    if caption.startswith("(") or not caption:  # a caption in brackets is not printed
        return number
    return caption + number if caption.endswith(".") else f"{caption} {number}"
