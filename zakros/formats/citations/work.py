"""What a citation says of a record, in the reader's language. BibTeX, RIS, CSL and the pages' tags all start here."""

import re

from zakros.formats.citations.kinds import kind_of
from zakros.formats.citations.names import CitedName, cited_name, without_dates
from zakros.formats.field_building import tidy
from zakros.formats.field_writing import credited_names, shown_fields
from zakros.model.metadata.links import links_of
from zakros.model.metadata.roles import Name
from zakros.model.metadata.standard_numbers import bare_number
from zakros.model.presentation import Presentation
from zakros.model.record import Record
from zakros.model.text import Value, pick

_UNKNOWN = re.compile(r"(?i)\W*(?:s\. ?[nl]|n\. ?p|.* not identified|sine (?:loco|nomine)|د\. ?[من])\W*")
# "Thesis (Ph. D.)--University of Crete, 1999."
_THESIS_NOTE = re.compile(r".+?\s*(?:--|—)\s*(?P<school>.+?)(?:,? \d{4}.*)?\.?")


class CitedWork:
    def __init__(self, record: Record, presentation: Presentation) -> None:
        self.record, self._presentation = record, presentation
        self.fields = {info.name: values for info, values in shown_fields(record, presentation)}
        self.kind = kind_of(record)
        if record.marc and record.marc[7] not in b"ab" and (host := self.fields.pop("journal", None)):
            self.fields.pop("issue", None)  # a whole book's host item is its set, and the book is no chapter of it
            self.fields.setdefault("series", host)
        self.authors, self._others = credited_names(record, presentation)

    def shown(self, value: Value) -> str:
        return tidy(pick(value, self._presentation.language, self._presentation.languages).text)

    def texts(self, *names: str) -> list[str]:
        return [self.shown(value) for name in names for value in self.fields.get(name, ())]

    def text(self, *names: str) -> str:
        """The first value of the first of these fields that has one."""
        return next(iter(self.texts(*names)), "")

    def others(self, field: str) -> list[Name]:
        """Those of this field, such as `editor` or `translator`, who are not cited as authors."""
        return [name for name in self._others if name.field == field]

    def cited(self, name: Name) -> CitedName:
        return cited_name(self.shown(name.value), corporate=name.corporate, catalogued=self.record.marc is not None)

    def name_text(self, name: Name) -> str:
        """Without dates. A name that no cataloguer inverted stays in the order in which it was written."""
        return (
            self.cited(name).inverted() if self.record.marc or name.corporate else without_dates(self.shown(name.value))
        )

    def title(self) -> str:
        return self.punctuated(self.text("title", "uniform-title", "alt-title"))

    def punctuated(self, title: str) -> str:
        """Without the blank that cataloguers put before a subtitle's colon."""
        return title.replace(" : ", ": ") if self.record.marc else title

    def imprint(self, *names: str) -> str:
        """A place or a publisher, without a cataloguer's brackets or words for "unknown"."""
        known = (text for text in self.texts(*names) if not _UNKNOWN.fullmatch(text))
        return re.sub(r"[\[\]]", "", next(known, ""))

    def institution(self) -> str:
        """Where a thesis was written, or who issued a report."""
        note = _THESIS_NOTE.fullmatch(self.text("thesis")[:300])
        return note["school"] if note else self.imprint("organization", "publisher")

    def number(self, kind: str) -> str:
        """The first "isbn" or "issn", with no qualifier."""
        return next(filter(None, (bare_number(kind, text) for text in self.texts(kind))), "")

    def doi(self) -> str:
        return found[0] if (found := re.search(r"10\.\d{4,9}/\S+", self.text("doi"))) else ""

    def address(self) -> str:
        """Where the work itself is online, apart from its DOI. A work whose files are here has its page's address."""
        links = (link.url for link in links_of(self.record) if link.relation == "online")
        page = self._presentation.page_url(self.record) if self.record.attachments else None
        return next((url for url in links if not (self.doi() and "doi.org/" in url)), page or "")
