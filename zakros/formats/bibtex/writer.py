"""Records as entries of classic BibTeX, in UTF-8.

A field's later values go in `note--2` and so on, and its translations in `title_el`. Styles pass over such names.
"""

import re
from collections.abc import Iterator
from urllib.parse import quote

from zakros.formats.bibtex.tex import to_tex
from zakros.formats.citations.kinds import BY_BIBTEX
from zakros.formats.citations.names import without_dates
from zakros.formats.citations.work import CitedWork
from zakros.formats.field_building import OWN_PREFIX, tidy, without_implied_language
from zakros.formats.field_writing import address_in
from zakros.formats.written_dates import iso_parts
from zakros.model.dates import year_of
from zakros.model.metadata.roles import ROLE_OF_FIELD, Name
from zakros.model.presentation import Presentation
from zakros.model.record import Fields, Record
from zakros.model.text import plain

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
VERBATIM = ("url", "doi", "eprint")
NAME_LISTS = ("author", "editor", "translator")
FIELDS = {
    "address": "place", "location": "place", "journaltitle": "journal", "booktitle": "journal", "number": "issue",
    "note": "notes", "annote": "notes", "annotation": "notes", "addendum": "notes", "keywords": "keyword",
    "school": "organization", "institution": "organization", "howpublished": "retrieval", "isbn-13": "isbn",
    "issn-l": "issn", "advisor": "supervisor", "adviser": "supervisor",
    "alttitle": "alt-title", "origtitle": "alt-title", "maintitle": "related-title", "pagetotal": "extent",
    "eventtitle": "conference", "tableofcontents": "contents", "rights": "copyright",
}  # fmt: skip
# They steer typesetting, or are a reference manager's own bookkeeping.
UNREAD = frozenset(
    ("crossref", "xdata", "key", "label", "options", "langid", "langidopts", "hyphenation", "shorthand", "shorttitle",
     "sorttitle", "sortname", "sortkey", "sortyear", "indextitle", "indexsorttitle", "file", "owner", "timestamp",
     "groups", "bibdate", "bibsource", "biburl", "acknowledgement", "date-added", "date-modified", "urldate")
)  # fmt: skip
_RESERVED = {*FIELDS, *UNREAD, "year", "month", "day", "fulldate", "subtitle", "booksubtitle", "record-id"}
_WRITTEN_AS = {"place": "address", "issue": "number", "notes": "note", "retrieval": "howpublished"}
_WRITTEN_IN = {
    ("inproceedings", "journal"): "booktitle", ("incollection", "journal"): "booktitle",
    ("phdthesis", "organization"): "school", ("mastersthesis", "organization"): "school",
    ("techreport", "organization"): "institution",
}  # fmt: skip


def write(record: Record, presentation: Presentation) -> str:
    work = CitedWork(record, presentation)
    key = re.sub(r"[^\w:./+-]+", "-", record.id) or "record"
    lines = dict(_Entry(work).lines())
    if key != record.id:
        lines["record-id"] = _braced(record.id)
    if page := presentation.page_url(record):
        lines.setdefault("url", _braced(page, "url"))
    body = "".join(f"  {name} = {text},\n" for name, text in lines.items())
    return f"@{work.kind.classic_bibtex}{{{key},\n{body}}}\n\n"


class _Entry:
    def __init__(self, work: CitedWork) -> None:
        self._work, self._type = work, work.kind.classic_bibtex

    def lines(self) -> Iterator[tuple[str, str]]:
        work, fields = self._work, self._fields()
        for role, names in zip(NAME_LISTS, (work.authors, *map(work.others, NAME_LISTS[1:])), strict=True):
            yield from [(role, f"{{{' and '.join(map(self._name, names))}}}")] if names else []
        for name, values in fields.items():
            shown = [work.shown(value) for value in values]
            if name == "keyword":
                terms = (f"{{{to_tex(term)}}}" if re.search("[,;]", term) else to_tex(term) for term in shown)
                yield "keywords", f"{{{', '.join(terms)}}}"
            elif name not in (*NAME_LISTS, "corp-author"):
                yield from self._first(name, shown[0])
                yield from ((f"{self._tag(name)}--{n}", _braced(text, name)) for n, text in enumerate(shown[1:], 2))
            for number, value in enumerate(values, 1):
                place = f"--{number}" if number > 1 else ""
                for text in without_implied_language(name, value, fields):
                    if text.lang and re.fullmatch("[a-z]{2,3}", text.lang):
                        yield f"{self._tag(name)}_{text.lang}{place}", _braced(text.text, name)

    def _fields(self) -> Fields:
        """Names stand under their roles, without dates."""
        work = self._work
        credited = ROLE_OF_FIELD.keys() - (() if work.record.marc else {"conference"})
        fields = {name: values for name, values in work.fields.items() if name not in credited}
        names = [("corp-author" if name.corporate else "author", name) for name in work.authors]
        names += [(name.field, name) for role in ROLE_OF_FIELD for name in work.others(role)]
        for field, name in names:
            bare = tuple(text._replace(text=without_dates(text.text)) for text in name.value)
            fields.setdefault(field, []).append(name.value if name.corporate else bare)
        if work.record.marc:
            subjects = ("keyword", "subject", "name-subject", "geographic")
            fields["keyword"] = [value for name in subjects for value in fields.pop(name, ())]
            fields |= {name: [plain(text)] * bool(text) for name, text in self._catalogued().items()}
        elif work.kind != BY_BIBTEX[self._type] and work.kind.label:
            fields.setdefault("type", [plain(work.kind.label)])
        if fields.get("type") == [plain(BY_BIBTEX[self._type].label)]:
            del fields["type"]
        return {name: values for name, values in fields.items() if values}

    def _catalogued(self) -> dict[str, str]:
        """What BibTeX's styles print of a MARC record, in place of the cataloguer's fuller wording."""
        work = self._work
        texts = {"type": work.kind.label, "publisher": work.imprint("publisher"), "place": work.imprint("place")}
        texts |= {kind: work.number(kind) for kind in ("isbn", "issn")}
        if (self._type, "organization") in _WRITTEN_IN:
            texts["organization"] = work.institution()
        if self._type == "techreport" and "issue" not in work.fields:
            texts["issue"] = work.text("report-number")
        return texts

    def _name(self, name: Name) -> str:
        work = self._work
        if not (work.record.marc or name.corporate):
            return _as_written(work.name_text(name))
        cited = work.cited(name)
        if not cited.given:  # the braces keep it whole
            return _braced(cited.inverted()) if cited.is_body or " " in cited.inverted() else to_tex(cited.family)
        return _as_written(", ".join(filter(None, (cited.family, cited.suffix, cited.given))))

    def _tag(self, name: str) -> str:
        if name == "notes" and self._work.record.marc:
            return "annote"  # styles print a `note`, and a cataloguer's is not meant for that
        tag = _WRITTEN_IN.get((self._type, name)) or _WRITTEN_AS.get(name) or re.sub(r"[^\w-]|-(?=-\d)", "_", name)
        return OWN_PREFIX + tag if name in _RESERVED or not tag[0].isalpha() else tag

    def _first(self, name: str, text: str) -> Iterator[tuple[str, str]]:
        if name == "pages":
            yield name, _braced(text).replace("-", "--") if re.fullmatch(r"\w+-\w+", text) else _braced(text)
        elif self._tag(name) in ("title", "booktitle"):
            yield self._tag(name), _with_capitals_kept(self._work.punctuated(text))
        elif name != "date":
            yield self._tag(name), _braced(text, name)
        elif parts := iso_parts(text):
            year, month, day = parts
            written = {"year": _braced(year), "month": month and MONTHS[int(month) - 1], "day": day and _braced(day)}
            yield from ((part, text) for part, text in written.items() if text)
        else:
            yield from [("year", _braced(str(year_of(text))))] if year_of(text) else []
            yield "fulldate", _braced(text)


def _braced(text: str, name: str = "") -> str:
    if name in VERBATIM:
        text = address_in(name, text) if name == "url" else text
        return "{" + re.sub(r"[{}\\]", lambda sign: quote(sign[0]), " ".join(text.split())) + "}"
    return "{" + to_tex(tidy(text)).replace("\n\n", "\\par ") + "}"


def _with_capitals_kept(title: str) -> str:
    """Styles put a title in lower case after its first letter, except for what stands in braces."""
    written = _braced(title)
    return f"{{{written}}}" if title[1:] != title[1:].lower() else written


def _as_written(name: str) -> str:
    """BibTeX would take `and` for the next name, and it allows two commas, with `Jr.` between them."""
    written = re.sub(r"(?i)(?<!\S)and(?!\S)|^others$", r"{}\g<0>", _braced(name)[1:-1])
    family, comma, rest = written.partition(",")
    if found := re.fullmatch(r"([^,]+),( [JS]r\.?)", rest):
        return f"{family},{found[2]},{found[1]}"
    return family + comma + rest.replace(",", "{,}") if rest.count(",") > 1 else written
