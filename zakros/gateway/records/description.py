"""The rows of a record's description: each value in the reader's language, with its role, label or relation."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from zakros.formats.field_writing import bare_url, shown_fields
from zakros.gateway.records.related_records import RELATED_FIELDS, related_pages
from zakros.gateway.site.page import Page
from zakros.gateway.site.record_text import live_link, translated_date, translated_type, viewed_fields
from zakros.model.fields import FieldInfo
from zakros.model.languages import language_code
from zakros.model.metadata.licences import LICENCE, licence_in
from zakros.model.metadata.links import link_in, links_of
from zakros.model.metadata.orcids import ORCID, orcids_by_name
from zakros.model.metadata.roles import ROLE_OF_FIELD, Name, names_of, role_label
from zakros.model.record import Qualifiers, Record
from zakros.model.text import Text, Value, plain


class Shown(NamedTuple):
    text: Text
    others: list[Text]  # its other translations
    link: str | None = None
    external: bool = False
    note: Text | None = None  # stands after it: a role, the author of a related work, the imprint's own date
    relation: Text | None = None  # stands before it
    orcid: str | None = None  # the address of a name's iD


class Row(NamedTuple):
    field: FieldInfo
    values: list[Shown]


class _Details(NamedTuple):
    names: Mapping[tuple[str, Value], Name]
    qualifiers: Mapping[tuple[str, str], Qualifiers]
    link_labels: Mapping[str, str]  # by address
    pages: Mapping[str, str]  # of related records, by title


async def description_rows(page: Page, collection: str, record: Record, title: Value) -> list[Row]:
    names = names_of(record)
    qualifiers = record.qualifiers(RELATED_FIELDS | {"date"})
    details = _Details(
        {(name.field, name.value): name for name in names},
        qualifiers,
        {link.url: link.label for link in links_of(record)},
        await related_pages(page, collection, record, qualifiers),
    )
    rows = []
    for field, values in _fields(page, collection, record, names):
        if shown := [_detailed(page, collection, field, one, details) for one in values if one and one is not title]:
            rows.append(Row(field, shown))
    return rows


def _fields(page: Page, collection: str, record: Record, names: list[Name]) -> Iterator[tuple[FieldInfo, list[Value]]]:
    """A name stands under its role, also where only the title page gives that."""
    presentation = page.presentation(collection)
    for field, values in viewed_fields(page, collection, record, "full") or shown_fields(record, presentation):
        if field.name == "series":  # as printed and as traced, it often differs only in capitals
            values = list({tuple(text.text.casefold() for text in value): value for value in values}.values())
        if field.name == ORCID:  # an iD that belongs to a name is shown beside that
            beside = {name.orcid.rpartition("/")[2] for name in names if name.orcid}
            values = [value for value in values if beside.isdisjoint(orcids_by_name([value]).values())]
        if field.name not in ROLE_OF_FIELD:
            yield field, values
            continue
        only_told = [name.field for name in names if name.field not in record.fields] if field.name == "author" else []
        for role in dict.fromkeys((field.name, *only_told)):
            own = field if role == field.name else presentation.field_info(role)
            yield own, [name.value for name in names if name.field == role]


def translations(page: Page, value: Value) -> Shown:
    text = page.pick(value)
    return Shown(text, [other for other in value if other.text != text.text])


def _detailed(page: Page, collection: str, field: FieldInfo, value: Value, details: _Details) -> Shown:
    shown = _shown(page, collection, field, value)
    if name := details.names.get((field.name, value)):
        return shown._replace(note=_roles(page, name), orcid=name.orcid)
    if field.name == LICENCE and (licence := licence_in(value)).url:
        return Shown(page.pick(licence.label), [], licence.url, external=True)
    if field.name == "doi" and (link := link_in("doi", value[0].text)):
        return shown._replace(link=link.url, external=True)
    if shown.external and shown.link and (label := details.link_labels.get(shown.link)):
        return shown._replace(text=Text(label), note=Text(shown.link))
    if given := details.qualifiers.get((field.name, value[0].text)):
        shown = shown._replace(link=details.pages.get(value[0].text, shown.link))
        says_more = given.label and field.name != "journal"  # whose own label is its relation
        relation = _in_readers_language(page, "relation", given.label) if says_more else None
        return shown._replace(relation=relation, note=Text(given.creator) if given.creator else None)
    if field.name == "date":  # the imprint's, where the year shown is 008's
        stated = next((text for name, text in details.qualifiers if name == "date"), "")
        return shown._replace(note=Text(stated) if stated.strip("[]-") not in value[0].text else None)
    return shown


def _in_readers_language(page: Page, context: str, label: Value) -> Text:
    """A library's own catalogue may reword a label, or give it in a further language."""
    if label[0].lang and (own := page.term(context, label[0].text)):
        return Text(own, page.interface_lang)
    return next((text for text in label if text.lang == page.interface_lang.partition("-")[0]), label[0])


def _roles(page: Page, name: Name) -> Text | None:
    """None where the row's label says it all."""
    roles = [role for role in name.roles if role not in ("ctb", "oth")]
    if not roles or roles == [ROLE_OF_FIELD[name.field]]:
        return None
    words = [_in_readers_language(page, "role", role_label(role)) for role in roles]
    return Text(", ".join(word.text for word in words), words[0].lang)


def _shown(page: Page, collection: str, field: FieldInfo, value: Value) -> Shown:
    if field.kind == "language" and (code := language_code(value[0].text)):
        value = plain(page.language_name(code), page.interface_lang)
    elif field.kind == "date":
        value = translated_date(page, value)
    elif field.name == "type":
        value = translated_type(page, value)
    elif field.kind == "text" and len(value) == 1 and value[0].lang is None and field.translatable:
        settings = page.config.collections.get(collection)
        value = plain(value[0].text, settings.settings.language or None) if settings else value
    shown = translations(page, value)
    if address := live_link(field, shown.text.text):
        return shown._replace(text=Text(bare_url(shown.text.text)), link=address, external=True)
    # A statement of responsibility is searched as `author`, but is prose and no heading.
    if field.searchable and field.name != "responsibility":
        for heading in ("author", "subject"):
            if heading in (field.name, *field.within):
                return shown._replace(link=page.link("/search", [(heading, shown.text.text)]))
    return shown
