"""Records as JSON values. The store holds this form, so it changes only with the format version."""

from dataclasses import asdict
from datetime import date
from typing import Any

from zakros.model.record import (
    ACCESS_LEVELS,
    OPEN,
    STAFF,
    AcceptedTerms,
    Access,
    Attachment,
    Fields,
    Link,
    Record,
    StoredFile,
)
from zakros.model.text import Text


def fields_to_json(fields: Fields) -> dict[str, Any]:
    return {name: [[list(text) for text in value] for value in values] for name, values in fields.items()}


def fields_from_json(data: dict[str, Any]) -> Fields:
    return {name: [tuple(Text(*text) for text in value) for value in values] for name, values in data.items()}


def body_to_json(record: Record) -> dict[str, Any]:
    """All that has no column of its own in the store. Empty for a plain MARC record."""
    body: dict[str, Any] = {}
    if record.own_fields is not None:
        body["fields"] = fields_to_json(record.own_fields)
    if record.type:
        body["type"] = record.type
    if record.attachments:
        body["attachments"] = [_attachment_to_json(attachment) for attachment in record.attachments]
    if record.links:
        body["links"] = [asdict(link) for link in record.links]
    if record.holdings:
        body["holdings"] = [marc.decode() for marc in record.holdings]
    if record.suppressed:
        body["suppressed"] = True
    if record.terms:
        body["terms"] = [one._asdict() | {"day": one.day.isoformat()} for one in record.terms]
    return body


def fill_from_json(record: Record, body: dict[str, Any]) -> Record:
    """The reverse of `body_to_json`."""
    if "fields" in body:
        record.own_fields = fields_from_json(body["fields"])
    record.type = body.get("type")
    record.attachments = tuple(map(_attachment_from_json, body.get("attachments", ())))
    record.links = tuple(Link(**link) for link in body.get("links", ()))
    record.holdings = tuple(marc.encode() for marc in body.get("holdings", ()))
    record.suppressed = body.get("suppressed", False)
    if "terms" in body:
        record.terms = tuple(
            AcceptedTerms(date.fromisoformat(one["day"]), one["text"], one["by"]) for one in body["terms"]
        )
    return record


def _attachment_to_json(attachment: Attachment) -> dict[str, Any]:
    """Defaults are left out, so that a plain open file is written as format 1 has it and older nodes read it."""
    item = {key: value for key, value in asdict(attachment).items() if key in ("format", "name", "files", "language")}
    if attachment.is_decided:
        item["decided"] = True
    if attachment.access != OPEN:
        item["access"] = attachment.access
    if attachment.embargo:
        item["embargo"] = attachment.embargo.isoformat()
    return item


def _attachment_from_json(item: dict[str, Any]) -> Attachment:
    files = tuple(StoredFile(**file) for file in item["files"])
    embargo = date.fromisoformat(item["embargo"]) if "embargo" in item else None
    access: Access = next((level for level in ACCESS_LEVELS if level == item.get("access", OPEN)), STAFF)
    return Attachment(item["format"], item["name"], files, item.get("language"), access, embargo, "decided" in item)
