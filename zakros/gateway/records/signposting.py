"""Signposting: typed links that tell a program how to cite a record, and where its files and metadata are."""

import json
from collections.abc import Iterator
from typing import NamedTuple
from urllib.parse import quote

from aiohttp import web

from zakros.deposit.addresses import attachment_link
from zakros.gateway.records import iiif
from zakros.gateway.records.json_ld import schema_type
from zakros.gateway.results.downloads import FOR_RECORDS
from zakros.gateway.site.page import Page
from zakros.model.metadata.access import open_attachments
from zakros.model.metadata.licences import licence_of
from zakros.model.metadata.links import link_in
from zakros.model.metadata.roles import creators
from zakros.model.record import Record
from zakros.model.urls import record_path

LINKSET = "application/linkset+json"
LONGEST_HEADER = 2500  # nginx refuses a reply whose headers pass 4 KB


class Signpost(NamedTuple):
    relation: str
    address: str
    media_type: str = ""


def link_header(page: Page, collection: str, record: Record) -> str:
    """Whole relations are left out where it would be too long. The link set has them all."""
    home = page.base_url + record_path(collection, record.id)
    groups: dict[str, list[str]] = {}
    for relation, address, media_type in (
        Signpost("linkset", f"{home}?format=linkset", LINKSET),
        *_signposts(page, collection, record),
    ):
        groups.setdefault(relation, []).append(
            f'<{address}>; rel="{relation}"' + f'; type="{media_type}"' * bool(media_type)
        )
    links: list[str] = []
    for group in groups.values():
        if len(", ".join(links + group)) <= LONGEST_HEADER:
            links += group
    return ", ".join(links)


async def linkset(page: Page, collection: str, record: Record) -> web.Response:
    """The same links as a document of RFC 9264."""
    links: dict[str, list[dict[str, str]]] = {}
    for relation, address, media_type in _signposts(page, collection, record):
        links.setdefault(relation, []).append({"href": address} | ({"type": media_type} if media_type else {}))
    content = {"linkset": [{"anchor": page.base_url + record_path(collection, record.id), **links}]}
    return page.respond(json.dumps(content), LINKSET)


def _signposts(page: Page, collection: str, record: Record) -> Iterator[Signpost]:
    for relation, address, media_type in dict.fromkeys(_as_written(page, collection, record)):
        # Nothing that a record holds may end the link or the header.
        address = quote(address, safe="%/:?=&#@+~()!*$'", errors="replace")
        yield Signpost(relation, address, quote(media_type, safe="/+", errors="replace"))


def _as_written(page: Page, collection: str, record: Record) -> Iterator[Signpost]:
    home = page.base_url + record_path(collection, record.id)
    lasting = (
        link_in(name, value[0].text) for name in ("doi", "handle") for value in record.fields.get(name, ()) if value
    )
    yield Signpost("cite-as", next((link.url for link in lasting if link), home))
    yield Signpost("type", "https://schema.org/AboutPage")
    yield Signpost("type", f"https://schema.org/{schema_type(record)}")
    if (licence := licence_of(record)) and licence.url:
        yield Signpost("license", licence.url)
    for attachment in open_attachments(record):
        path, media_type = attachment_link(collection, record, attachment)
        yield Signpost("item", page.base_url + path, media_type)
    yield Signpost("describedby", f"{home}?format=json", "application/json")
    yield from (Signpost("describedby", f"{home}?format={name}", one.media_type) for name, one in FOR_RECORDS.items())
    if any(iiif.pictures(record)):
        yield Signpost("describedby", f"{home}?format=iiif", "application/ld+json")
    yield from (Signpost("author", name.orcid) for name in creators(record) if name.orcid)
