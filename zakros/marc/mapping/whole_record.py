"""The values that come from a record's leader and control fields, or from several of its fields together."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import chain

from zakros.marc.values import oclc_number
from zakros.model.dates import year_of
from zakros.model.text import Value, plain

LANGUAGE_IN_008, YEAR_IN_008, KIND_IN_LEADER = slice(35, 38), slice(7, 11), slice(6, 8)
# By leader/06, and for text by leader/07.
_MATERIALS = {
    "c": "Score", "d": "Score", "e": "Map", "f": "Map", "g": "Video", "i": "Sound recording",
    "j": "Music recording", "k": "Image", "m": "Computer file", "o": "Kit", "p": "Mixed materials",
    "r": "Object", "t": "Manuscript",
}  # fmt: skip
_TEXTS = {"a": "Article", "b": "Article", "c": "Collection", "d": "Collection", "i": "Serial", "s": "Serial"}


def names_a_language(code: str) -> bool:
    return len(code) == 3 and code.isalpha() and code not in ("und", "zxx")


@lru_cache(maxsize=1024)
def material(kind: bytes) -> str:
    return _MATERIALS.get(chr(kind[0])) or _TEXTS.get(chr(kind[1]), "Book")


def oclc_in_001(control_number: str, source: str) -> str | None:
    return oclc_number(("(OCoLC)" if source.strip().lower() == "ocolc" else "") + control_number.strip())


def settled_date(stated: Sequence[Value], coded: str) -> tuple[Value | None, list[Value]]:
    """One date, and the others. 008 has the Gregorian year; an imprint may give another calendar's or a printing's."""
    if len(coded) == 4 and coded.isdecimal() and "0000" < coded < "9999":
        if len(stated) == 1 and len(stated[0]) == 1 and stated[0][0].text.strip("[]c©?") == coded:
            return stated[0], []
        year: int | None = int(coded)
    else:
        year = next(filter(None, (year_of(value[0].text) for value in stated)), None)
    texts = list(chain.from_iterable(stated))
    agreeing = next((text for text in texts if year_of(text.text) == year), None)
    others: list[Value] = [(text,) for text in texts if text is not agreeing]
    return (agreeing,) if agreeing else plain(coded) if year else None, others
