"""What the writers that work from a record's fields have in common."""

import re
from collections.abc import Iterator
from functools import lru_cache

from zakros.model.fields import FieldInfo
from zakros.model.metadata.links import link_in
from zakros.model.metadata.roles import CREATOR_FIELDS, ROLE_OF_FIELD, Name, creators, names_of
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


def credited_names(record: Record, presentation: Presentation) -> tuple[list[Name], list[Name]]:
    """The creators in order, and everyone else. A body that is no creator counts as a contributor."""

    def shown(names: list[Name]) -> list[Name]:
        # Outside MARC, `conference` only names the meeting at which a paper was given.
        credited = (name for name in names if record.marc or name.field != "conference")
        return [name for name in credited if not presentation.field_info(name.field).hidden]

    authors = shown(creators(record))
    others = [name for name in shown(names_of(record)) if name not in authors]
    return authors, [name._replace(field="contributor") if name.field in CREATOR_FIELDS else name for name in others]


def credited_fields(record: Record, presentation: Presentation) -> Iterator[tuple[FieldInfo, list[Value]]]:
    """Like `shown_fields`, but each name stands where `credited_names` puts it, so that only creators are authors."""
    fields = list(shown_fields(record, presentation))  # first, so that the names are not mapped a second time
    if record.marc is None:
        yield from fields
        return
    authors, others = credited_names(record, presentation)
    names = [*(name if name.field in CREATOR_FIELDS else name._replace(field="author") for name in authors), *others]
    waiting = [(presentation.field_info(name.field), [name.value]) for name in names]
    for info, values in fields:
        if info.name in ROLE_OF_FIELD:
            yield from waiting
            waiting = []
        else:
            yield info, values


@lru_cache(maxsize=512)
def lang_attribute(lang: str | None) -> str:
    """Empty for a tag that would make the document invalid."""
    tag = (lang or "").replace("_", "-")
    return f' xml:lang="{tag}"' if re.fullmatch(r"[A-Za-z]{1,8}(-[A-Za-z0-9]{1,8})*", tag) else ""


def schema_location(namespace: str, schema: str) -> str:
    return f'xmlns:xsi="{XSI}" xsi:schemaLocation="{namespace} {schema}"'


def address_in(field: str, text: str) -> str:
    """A link without its label. What is no link stays as it is."""
    link = link_in(field, text)
    return link.url if link else bare_url(text)


def bare_url(written: str) -> str:
    """Without the `URL:` that RFC 1807 puts before an address."""
    return written[4:].lstrip() if written[:4].upper() == "URL:" else written
