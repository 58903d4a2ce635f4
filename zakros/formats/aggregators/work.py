"""What the aggregators' formats say of a work, and the elements that they write it in."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

from zakros.formats.citations.work import CitedWork
from zakros.formats.field_writing import lang_attribute
from zakros.formats.written_dates import iso_parts
from zakros.model.dates import year_of
from zakros.model.languages import language_code
from zakros.model.metadata.access import Status, access_status
from zakros.model.metadata.roles import ROLE_OF_FIELD, Name
from zakros.model.presentation import Presentation
from zakros.model.record import Record
from zakros.model.text import Text
from zakros.model.xml_text import escape

SUBJECT_FIELDS = ("subject", "keyword", "name-subject", "geographic", "cr-category")
RESOLVERS = {"DOI": "https://doi.org/", "Handle": "https://hdl.handle.net/"}
CLASS_SCHEMES = {"dewey": "DDC", "lc-class": "LCC"}


class File(NamedTuple):
    url: str
    media_type: str
    status: Status


def element(tag: str, text: str | Text, **attributes: str | None) -> str:
    """Nothing for an empty text. An attribute that is empty is left out."""
    content, lang = (text, None) if isinstance(text, str) else text[:2]
    if not (content := escape(content).strip()):
        return ""
    given = "".join(f' {name}="{escape(value)}"' for name, value in attributes.items() if value)
    return f"<{tag}{given}{lang_attribute(lang)}>{content}</{tag}>"


def around(tag: str, elements: Iterable[str], attributes: str = "") -> str:
    """Nothing around nothing."""
    content = "".join(dict.fromkeys(elements))
    return f"<{tag}{attributes and ' '}{attributes}>{content}</{tag}>" if content else ""


def texts_of(record: Record, *names: str) -> list[Text]:
    """Every translation of these fields' values."""
    values = (value for name in names for value in record.fields.get(name, ()))
    return [Text(text.text, text.lang) for value in values for text in value if escape(text.text).strip()]


def issued(record: Record) -> str:
    """As YYYY, YYYY-MM or YYYY-MM-DD. Empty where the record has no year that four digits can hold."""
    for text in texts_of(record, "date"):
        if text.text.isascii() and iso_parts(written := text.text.partition("T")[0]) and written > "0001":
            return written
        if 0 < (year := year_of(text.text) or 0) <= 9999:
            return f"{year:04}"
    return ""


class Work(CitedWork):
    def __init__(self, record: Record, presentation: Presentation) -> None:
        super().__init__(record, presentation)
        self.page = presentation.page_url(record) or ""
        self.creators = [name for name in self.authors or self.others("editor") if self.name_of(name)]

    def all(self, *names: str) -> list[Text]:
        return texts_of(self.record, *(name for name in names if name in self.fields))

    def titles(self, *names: str) -> list[Text]:
        return [text._replace(text=self.punctuated(text.text)) for text in self.all(*names)]

    def name_of(self, name: Name) -> str:
        text = self.name_text(name) if self.shown(name.value) else ""
        return text if escape(text).strip() else ""

    def contributors(self) -> list[Name]:
        return [name for field in ROLE_OF_FIELD for name in self.others(field) if self.name_of(name)]

    def publisher(self) -> str:
        return self.imprint("publisher") or self.institution()

    def languages(self) -> list[str]:
        return list(dict.fromkeys(filter(None, map(language_code, self.texts("language")))))

    def identifiers(self) -> list[tuple[str, str]]:
        """Each with its type, the most lasting first."""
        handle = re.search(r"\d[\d.]*/\S+", self.text("handle"))
        urns = (("URN", text) for text in self.texts("identifier") if text.lower().startswith("urn:nbn:"))
        found = (("DOI", self.doi()), ("Handle", handle[0] if handle else ""), *urns, ("URL", self.page))
        return [(kind, text) for kind, text in found if text]

    def funding(self) -> Iterator[tuple[str, str]]:
        """Funders with their grants. Either is empty where the record does not show which belong together."""
        funders, grants = self.texts("funding"), self.texts("grant")
        if len(funders) == 1 and grants:
            funders *= len(grants)
        elif len(funders) != len(grants):
            grants = [""] * len(funders) + grants
        return zip_longest(funders, grants, fillvalue="")

    def embargo(self) -> tuple[str, str] | None:
        """From the work's date to the day on which its last file opens, if it has or had an embargo."""
        days = [one.embargo.isoformat() for one in self.record.attachments if one.embargo and one.access == "open"]
        return (issued(self.record), max(days)) if days else None

    def files(self) -> list[File]:
        """Closed ones too: their addresses are public, though their content is not."""
        files, shown = [], self._presentation
        for attachment in self.record.attachments:
            if shown.attachment_link:
                path, media_type = shown.attachment_link(shown.collection, self.record, attachment)
                status = access_status(replace(self.record, attachments=(attachment,)))
                files.append(File(shown.base_url + path, media_type, status))
        return files
