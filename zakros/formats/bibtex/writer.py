"""Records as BibTeX entries, in UTF-8.

A field's later values go in `note.2` and so on, and its translations in `title_el`. Styles pass over such names.
"""

import re
from collections.abc import Iterator
from urllib.parse import quote

from zakros.formats.bibtex.tex import to_tex
from zakros.formats.citations.kinds import BY_BIBTEX, kind_of
from zakros.formats.field_building import OWN_PREFIX, tidy, without_implied_language
from zakros.formats.field_writing import shown_fields
from zakros.formats.written_dates import iso_parts
from zakros.model.dates import year_of
from zakros.model.presentation import Presentation
from zakros.model.record import Record
from zakros.model.text import Text, Value, pick

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
VERBATIM = ("url", "doi", "eprint")
NAME_LISTS = ("author", "editor")
FIELDS = {
    "address": "place", "location": "place", "journaltitle": "journal", "booktitle": "journal", "number": "issue",
    "note": "notes", "annote": "notes", "annotation": "notes", "addendum": "notes", "keywords": "keyword",
    "school": "organization", "institution": "organization", "howpublished": "retrieval", "isbn-13": "isbn",
    "issn-l": "issn", "translator": "contributor", "advisor": "supervisor", "adviser": "supervisor",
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
    ("thesis", "organization"): "institution", ("techreport", "organization"): "institution",
}  # fmt: skip


def write(record: Record, presentation: Presentation) -> str:
    entry_type = kind_of(record.fields).bibtex[0]
    key = re.sub(r"""[\x00-\x20\x7f-\xa0\s,{}()\\#%~"=@]+""", "-", record.id)
    fields = {info.name: values for info, values in shown_fields(record, presentation)}
    if fields.get("type") == [(Text(BY_BIBTEX[entry_type].label),)]:
        del fields["type"]
    lines = dict(_Entry(entry_type, presentation).lines(fields))
    if key != record.id:
        lines["record-id"] = _braced(record.id)
    if page := presentation.page_url(record):
        lines.setdefault("url", _braced(page, "url"))
    return f"@{entry_type}{{{key},\n" + "".join(f"  {name} = {text},\n" for name, text in lines.items()) + "}\n\n"


class _Entry:
    def __init__(self, entry_type: str, presentation: Presentation) -> None:
        self._type, self._presentation = entry_type, presentation

    def lines(self, fields: dict[str, list[Value]]) -> Iterator[tuple[str, str]]:
        bodies = [f"{{{to_tex(self._shown(value))}}}" for value in fields.get("corp-author", ())]
        if bodies:
            yield "author", f"{{{' and '.join(bodies)}}}"  # replaced below if there are persons too
        for name, values in fields.items():
            shown = [self._shown(value) for value in values]
            if name in NAME_LISTS:
                yield name, f"{{{' and '.join([*map(_person, shown), *(bodies if name == 'author' else ())])}}}"
            elif name == "keyword":
                terms = (f"{{{to_tex(term)}}}" if re.search("[,;]", term) else to_tex(term) for term in shown)
                yield "keywords", f"{{{', '.join(terms)}}}"
            elif name != "corp-author":
                yield from self._first(name, shown[0])
                yield from ((f"{self._tag(name)}.{n}", _braced(text, name)) for n, text in enumerate(shown[1:], 2))
            for number, value in enumerate(values, 1):
                place = f".{number}" if number > 1 else ""
                for text in without_implied_language(name, value, fields):
                    if text.lang and re.fullmatch("[a-z]{2,3}", text.lang):
                        yield f"{self._tag(name)}_{text.lang}{place}", _braced(text.text, name)

    def _shown(self, value: Value) -> str:
        return tidy(pick(value, self._presentation.language, self._presentation.languages).text)

    def _tag(self, name: str) -> str:
        tag = _WRITTEN_IN.get((self._type, name)) or _WRITTEN_AS.get(name) or re.sub(r"[^\w-]", "_", name)
        return OWN_PREFIX + tag if name in _RESERVED or not tag[0].isalpha() else tag

    def _first(self, name: str, text: str) -> Iterator[tuple[str, str]]:
        if name == "pages":
            yield name, _braced(text).replace("-", "--") if re.fullmatch(r"\w+-\w+", text) else _braced(text)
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
        return "{" + re.sub(r"[{}\\]", lambda sign: quote(sign[0]), " ".join(text.split())) + "}"
    return "{" + to_tex(tidy(text)).replace("\n\n", "\\par ") + "}"


def _person(name: str) -> str:
    """BibTeX would take `and` for the next name, and a catalogue's `, 1883-1957` for the given name."""
    written = re.sub(r"(?i)(?<!\S)and(?!\S)|^others$", r"{}\g<0>", _braced(name)[1:-1])
    family, comma, rest = written.partition(",")
    if rest.count(",") > 1 or re.search(r",.*\d", rest):
        return family + comma + rest.replace(",", "{,}")
    return written
