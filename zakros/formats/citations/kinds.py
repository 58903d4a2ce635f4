"""The kinds of work that reference managers tell apart, with their names in RIS, BibTeX and CSL."""

import re
from typing import NamedTuple

from zakros.model.metadata.resource_types import types_of
from zakros.model.record import Record


class Kind(NamedTuple):
    label: str  # the value of the field `type`
    csl: str
    ris: tuple[str, ...]  # the first is the one written
    bibtex: tuple[str, ...]  # with biblatex's types
    signs: str  # what the `type` of such a work says in other catalogues

    @property
    def classic_bibtex(self) -> str:
        """BibTeX's own styles know no other types. They print a thesis's `type` in place of "PhD thesis"."""
        return self.bibtex[0] if self.bibtex[0] in _CLASSIC else "phdthesis" if self.csl == "thesis" else "misc"


def _kind(label: str, csl: str, ris: str, bibtex: str, signs: str = "") -> Kind:
    return Kind(label, csl, tuple(ris.split()), tuple(bibtex.split()), signs or re.escape(label))


_CLASSIC = (
    "article", "book", "incollection", "inproceedings", "manual", "mastersthesis", "phdthesis", "proceedings",
    "techreport", "unpublished",
)  # fmt: skip
GENERIC = _kind("", "document", "GEN", "misc")
_MASTERS = _kind(
    "Master's thesis", "thesis", "THES", "mastersthesis mathesis", r"master|μεταπτυχιακ|\(M\. ?(?:A|Sc?)\."
)
_PHD = _kind("PhD thesis", "thesis", "THES", "phdthesis", r"ph\.? ?d|doctoral|διδακτορικ")
_THESIS = _kind("Thesis", "thesis", "THES", "thesis", "thesis|dissertation|διατριβή")
KINDS = (
    GENERIC,
    _kind("Conference paper", "paper-conference", "CPAPER CONF", "inproceedings conference",
          r"conference\W?(paper|object)"),
    _kind("Book chapter", "chapter", "CHAP ECHAP", "incollection inbook inreference", r"chapter|book\W?(part|section)"),
    _kind("Proceedings", "book", "CONF", "proceedings mvproceedings"),
    _MASTERS,
    _PHD,
    _THESIS,
    _kind("Technical report", "report", "RPRT", "techreport report", "report"),
    _kind("Journal article", "article-journal", "JOUR EJOUR INPR", "article", "article|άρθρο"),
    _kind("Magazine article", "article-magazine", "MGZN", "article"),
    _kind("Newspaper article", "article-newspaper", "NEWS", "article"),
    _kind("Book", "book", "BOOK EBOOK EDBOOK", "book mvbook collection mvcollection reference",
          r"book\b|monograph|βιβλίο"),
    _kind("Manual", "book", "BOOK", "manual"),
    _kind("Periodical", "periodical", "JFULL SER", "periodical", "periodical|serial"),
    _kind("Unpublished work", "manuscript", "UNPB", "unpublished"),
    _kind("Manuscript", "manuscript", "MANSCPT", "unpublished"),
    _kind("Web page", "webpage", "ELEC WEB BLOG", "online electronic www", r"web ?(page|site)"),
    _kind("Patent", "patent", "PAT", "patent"),
    _kind("Data set", "dataset", "DATA", "dataset", "data ?set"),
    _kind("Software", "software", "COMP", "software"),
    _kind("Map", "map", "MAP", "misc", r"\bmaps?\b|cartographic|χάρτης"),
    _kind("Score", "musical_score", "MUSIC", "misc", r"\bscore\b"),
    _kind("Sound recording", "song", "SOUND", "misc", r"\bsound|audio"),
    _kind("Video recording", "motion_picture", "VIDEO MPCT", "misc", r"video|\bfilm|moving ?image"),
    _kind("Image", "graphic", "ART", "misc", r"\bimage\b"),
)  # fmt: skip
# Where several kinds share a code, it means the first of them.
BY_BIBTEX = {name: kind for kind in reversed(KINDS) for name in kind.bibtex}
BY_RIS = {code: kind for kind in reversed(KINDS) for code in kind.ris} | {"THES": _THESIS}


def kind_of(record: Record) -> Kind:
    """By what the record's `type` says, or else by the type that it is filed under."""
    stated = _texts(record, "type")
    kind = next((kind for kind in KINDS[1:] if kind.label in stated), None) or _by_signs(stated)
    kind = kind or _by_signs(types_of(record)[:1]) or GENERIC
    return _by_signs(_texts(record, "thesis"), (_MASTERS, _PHD)) or kind if kind is _THESIS else kind


def _texts(record: Record, field: str) -> list[str]:
    return [text.text for value in record.fields.get(field, ()) for text in value]


def _by_signs(texts: list[str], kinds: tuple[Kind, ...] = KINDS[1:]) -> Kind | None:
    return next((kind for kind in kinds if any(re.search(kind.signs, text, re.I) for text in texts)), None)
