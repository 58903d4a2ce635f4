"""What `record_extras.html` shows on a record's page: its files, parents, children and relations."""

from typing import Any, NamedTuple

from zakros.config.labels import label_value
from zakros.config.object_types import BASE_TYPE
from zakros.deposit.addresses import file_path, thumbnail_path
from zakros.deposit.links import type_in
from zakros.deposit.published import REVERSE, takes_deposits
from zakros.gateway.depositing.admission import managing_path, reviewed_by
from zakros.gateway.depositing.file_list import published_files
from zakros.gateway.depositing.visit import whole_number
from zakros.gateway.site.page import Page
from zakros.gateway.site.record_text import title_of
from zakros.model.diagnostics import Diagnostic
from zakros.model.metadata.access import may_have
from zakros.model.record import CHILD, PARENT, Link, Record
from zakros.model.text import Value, plain

LINKS_AT_ONCE = 60


class Linked(NamedTuple):
    link: Link
    label: Value  # of the relation
    title: Value
    thumbnail: str | None


class LinkPage(NamedTuple):
    groups: dict[Value, list[Linked]]
    number: int
    has_more: bool


async def record_extras(page: Page, collection: str, record: Record) -> dict[str, Any]:
    configured = page.config.collections.get(collection)
    if configured is None:
        return {}
    file_list = published_files(page, collection, record)
    pdfs = (one for one in file_list.attachments if one.files[0].media_type == "application/pdf")
    pdf = next(filter(may_have, pdfs), None)
    manages = collection in reviewed_by(page.config, page.librarian)
    return {
        "file_list": file_list,
        "links": await linked_records(page, collection, record),
        "pdf_url": page.url(file_path(collection, record.id, pdf)) if pdf else None,
        "may_propose": takes_deposits(configured),
        "managing_path": managing_path(collection, record.id) if manages else None,
    }


async def linked_records(page: Page, collection: str, record: Record) -> LinkPage:
    """Those that this reader may see: parents first, children last. `links=2` asks for the second lot."""
    number = max(1, whole_number(page.request.query.get("links", "")))
    links = sorted(record.links, key=lambda link: {PARENT: 0, CHILD: 2}.get(link.relation, 1))
    groups: dict[Value, list[Linked]] = {}
    for link in links[(number - 1) * LINKS_AT_ONCE : number * LINKS_AT_ONCE]:
        try:
            other = await page.service.directory.record(link.collection, link.id, page.reader)
        except Diagnostic:
            continue
        if other:
            begins = (link.collection, other) if link.relation.startswith(REVERSE) else (collection, record)
            label = relation_label(page, *begins, link.relation)
            groups.setdefault(label, []).append(
                Linked(link, label, title_of(other), thumbnail_path(link.collection, other))
            )
    return LinkPage(groups, number, len(links) > number * LINKS_AT_ONCE)


def relation_label(page: Page, collection: str, record: Record, relation: str) -> Value:
    """`record` is the one whose type names the relation."""
    if relation in (PARENT, CHILD):
        return plain(page.gettext("Part of") if relation == PARENT else page.gettext("Contains"), page.interface_lang)
    object_type = type_in(page.config, collection, record) or page.config.types[BASE_TYPE]
    name = relation.removeprefix(REVERSE)
    rules = object_type.settings.relations.get(name)
    label = ((name != relation and rules.reverse) or rules.label) if rules else ""
    return label_value(label, page.config.languages) or plain(name)
