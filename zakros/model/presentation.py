"""What a writer needs to know besides the record."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date

from zakros.model.fields import FieldInfo, default_field
from zakros.model.record import Attachment, Record
from zakros.model.urls import record_path


@dataclass(frozen=True, slots=True)
class Presentation:
    collection: str = ""
    languages: tuple[str, ...] = ("en", "el")  # the library's, in their order
    fields: Mapping[str, FieldInfo] = field(default_factory=dict)  # the collection's, in display order
    base_url: str = ""  # empty where there is no web page to point to
    language: str | None = None  # the reader's
    status_day: Callable[[Record], date | None] = lambda record: None  # of its copies; `store.status_dates` tells
    attachment_link: Callable[[str, Record, Attachment], tuple[str, str]] | None = None  # see `deposit.addresses`

    def field_info(self, name: str) -> FieldInfo:
        return self.fields.get(name) or default_field(name)

    def page_url(self, record: Record) -> str | None:
        return self.base_url + record_path(self.collection, record.id) if self.base_url else None
