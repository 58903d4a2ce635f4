"""A record's addresses on the web, each with its label and its relation to the work."""

import re
from typing import Literal, NamedTuple
from urllib.parse import quote

from zakros.model.metadata.access import may_have
from zakros.model.record import READERS, Record

Relation = Literal["online", "related"]  # the work itself, or something about it
LINK_FIELDS: dict[str, Relation] = {
    "url": "online", "other_access": "online", "doi": "online", "handle": "online", "related-url": "related",
}  # fmt: skip
_NAMES = frozenset(LINK_FIELDS)
_ADDRESS = re.compile(r"(?:URL:\s*)?((?:https?|ftp)://[^\s/\\<>\"][^\s<>\"]*)(.*)", re.IGNORECASE | re.DOTALL)
_RESOLVERS = {"doi": "https://doi.org/", "handle": "https://hdl.handle.net/"}
_PERSISTENT_NAME = re.compile(r"(?:doi:|hdl:)?\s*(\d[\d.]*/\S.*)", re.IGNORECASE)


class WebLink(NamedTuple):
    url: str
    label: str  # empty where the record gives none
    relation: Relation


def link_in(field: str, text: str) -> WebLink | None:
    """Only http, https and ftp addresses are links. What follows the address after a blank is its label."""
    relation = LINK_FIELDS.get(field, "online")
    if found := _ADDRESS.match(text.strip()):
        return WebLink(found[1], found[2].strip(), relation)
    if field in _RESOLVERS and (found := _PERSISTENT_NAME.match(text.strip())):
        return WebLink(_RESOLVERS[field] + quote(found[1]), "", relation)
    return None


def links_of(record: Record) -> list[WebLink]:
    """Each address once, those of the work itself first."""
    fields = record.some_fields(_NAMES)
    qualifiers = record.qualifiers(_NAMES) if fields else {}
    links: dict[str, WebLink] = {}
    for field in LINK_FIELDS:
        for value in fields.get(field, ()):
            if value and (link := link_in(field, value[0].text)):
                if (given := qualifiers.get((field, value[0].text))) and given.label:
                    link = link._replace(label=given.label[0].text)
                links.setdefault(link.url, link)
    return list(links.values())


def copies_elsewhere(record: Record) -> list[WebLink]:
    """The links to the work itself. The DOI or handle of a work whose files are here mostly leads back here."""
    names = record.some_fields(frozenset(_RESOLVERS)).items() if record.attachments else ()
    own = {link.url for name, values in names for value in values if value and (link := link_in(name, value[0].text))}
    return [link for link in links_of(record) if link.relation == "online" and link.url not in own]


def has_online_file(record: Record) -> bool:
    """One that readers can have today, if only after signing in."""
    return bool(record.attachments) and any(may_have(one, READERS) for one in record.attachments)


def is_online(record: Record) -> bool:
    """Whether the work itself can be had from a link or an attached file."""
    values = ((name, value) for name, some in record.some_fields(_NAMES).items() for value in some if value)
    links = (link_in(name, value[0].text) for name, value in values)
    return has_online_file(record) or any(link and link.relation == "online" for link in links)
