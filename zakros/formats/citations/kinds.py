"""The kinds of work that reference managers tell apart, with their names in RIS and BibTeX."""

import re
from typing import NamedTuple

from zakros.model.record import Fields


class Kind(NamedTuple):
    label: str  # the value of the field `type`
    ris: tuple[str, ...]  # of each list, the first is the one written
    bibtex: tuple[str, ...]
    signs: str  # what the `type` of such a work says in other catalogues


def _kind(label: str, ris: str, bibtex: str, signs: str = "") -> Kind:
    return Kind(label, tuple(ris.split()), tuple(bibtex.split()), signs or re.escape(label))


GENERIC = _kind("", "GEN", "misc")
_ARTICLE = _kind("Journal article", "JOUR EJOUR INPR", "article", "article|άρθρο")
_BOOK = _kind("Book", "BOOK EBOOK EDBOOK", "book mvbook collection mvcollection reference", r"book\b|monograph|βιβλίο")
KINDS = (
    GENERIC,
    _kind("Conference paper", "CPAPER CONF", "inproceedings conference", r"conference\W?(paper|object)"),
    _kind("Book chapter", "CHAP ECHAP", "incollection inbook inreference", r"chapter|book\W?(part|section)"),
    _kind("Proceedings", "CONF", "proceedings mvproceedings"),
    _kind("Master's thesis", "THES", "mastersthesis mathesis", "master|μεταπτυχιακ"),
    _kind("PhD thesis", "THES", "phdthesis", r"ph\.? ?d|doctoral|διδακτορικ"),
    _kind("Thesis", "THES", "thesis", "thesis|dissertation|διατριβή"),
    _kind("Technical report", "RPRT", "techreport report", "report"),
    _ARTICLE,
    _kind("Magazine article", "MGZN", "article"),
    _kind("Newspaper article", "NEWS", "article"),
    _BOOK,
    _kind("Manual", "BOOK", "manual"),
    _kind("Periodical", "JFULL SER", "periodical", "periodical|serial"),
    _kind("Unpublished work", "UNPB", "unpublished"),
    _kind("Manuscript", "MANSCPT", "unpublished"),
    _kind("Web page", "ELEC WEB BLOG", "online electronic www"),
    _kind("Patent", "PAT", "patent"),
    _kind("Data set", "DATA", "dataset", "data ?set"),
    _kind("Software", "COMP", "software"),
    _kind("Map", "MAP", "misc", r"\bmaps?\b|cartographic|χάρτης"),
    _kind("Sound recording", "SOUND", "misc", r"\bsound|audio"),
    _kind("Video recording", "VIDEO MPCT", "misc", r"video|\bfilm|moving ?image"),
)
# Where several kinds share a code, it means the first of them.
BY_BIBTEX = {name: kind for kind in reversed(KINDS) for name in kind.bibtex}
BY_RIS = {code: kind for kind in reversed(KINDS) for code in kind.ris} | {
    "THES": BY_BIBTEX["thesis"],
    "BOOK": _BOOK,
}


def kind_of(fields: Fields) -> Kind:
    """By the record's `type`, or else by what it has."""
    stated = [text.text for value in fields.get("type", ()) for text in value]
    for kind in KINDS[1:]:
        if kind.label in stated:
            return kind
    for kind in KINDS[1:]:
        if any(re.search(kind.signs, text, re.I) for text in stated):
            return kind
    if "journal" in fields:
        return _ARTICLE
    return _BOOK if "isbn" in fields else GENERIC
