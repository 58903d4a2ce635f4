"""What the writers that work from a record's fields have in common."""

import re
from collections.abc import Iterator
from functools import lru_cache

from zakros.model.fields import FieldInfo
from zakros.model.presentation import Presentation
from zakros.model.record import Record
from zakros.model.text import Value

XSI = "http://www.w3.org/2001/XMLSchema-instance"


def shown_fields(record: Record, presentation: Presentation) -> Iterator[tuple[FieldInfo, list[Value]]]:
    """In the collection's display order, then those that it does not list."""
    fields = record.fields
    listed = presentation.fields
    for name in (*(name for name in listed if name in fields), *(name for name in fields if name not in listed)):
        info = presentation.field_info(name)
        if not info.hidden:
            yield info, fields[name]


@lru_cache(maxsize=512)
def lang_attribute(lang: str | None) -> str:
    """Empty for a tag that would make the document invalid."""
    tag = (lang or "").replace("_", "-")
    return f' xml:lang="{tag}"' if re.fullmatch(r"[A-Za-z]{1,8}(-[A-Za-z0-9]{1,8})*", tag) else ""


def schema_location(namespace: str, schema: str) -> str:
    return f'xmlns:xsi="{XSI}" xsi:schemaLocation="{namespace} {schema}"'


def bare_url(written: str) -> str:
    """Without the `URL:` that RFC 1807 puts before an address."""
    return written[4:].lstrip() if written[:4].upper() == "URL:" else written
