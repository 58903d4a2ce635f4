"""A record's parts, such as a book's pages, are withdrawn with it, whatever withdraws it."""

import json
from contextlib import suppress

import zstandard

from zakros.model.record import CHILD, PARENT, Link, Record
from zakros.store.record_json import fill_from_json
from zakros.store.versions import codec
from zakros.store.writer import Writer

Place = tuple[str, str]  # a collection and an id


def goes_with_its_parent(record_format: str, record_type: str | None) -> bool:
    """A loaded record that was linked as a part stays: it belongs to the file that it came from."""
    return record_format == "deposit" or record_type == "page"


def withdraw_parts(writer: Writer) -> list[Place]:
    """Withdraws the parts that this transaction has left with no published parent, at any depth, and names them."""
    withdrawn = []
    while writer.withdrawn_bodies:
        parent, body = writer.withdrawn_bodies.popitem()
        for link in _described(body).links:
            if link.relation == CHILD and _is_orphan(writer, link, parent):
                writer.withdraw(link.collection, link.id)
                withdrawn.append((link.collection, link.id))
    return withdrawn


def withdraw_parts_left_behind(writer: Writer) -> None:
    """Format 1 withdrew a book and left its pages public."""
    rows = writer.connection.execute(
        "SELECT gone.collection, gone.id, last.body FROM versions gone JOIN versions last ON last.seq = gone.replaces "
        "WHERE gone.withdrawn AND gone.replaced_by IS NULL AND last.body NOT NULL"
    )
    for collection, record_id, body in rows.fetchall():
        with suppress(zstandard.ZstdError, ValueError):  # `zakros check` tells of damage
            if _described(body).links:
                writer.withdrawn_bodies[collection, record_id] = body
    withdraw_parts(writer)


def _is_orphan(writer: Writer, child: Link, parent: Place) -> bool:
    current = writer.current(child.collection, child.id)
    if current is None or current.body is None:
        return False
    record = _described(current.body)
    parents = [(link.collection, link.id) for link in record.links if link.relation == PARENT]
    if parent not in parents or any((one := writer.current(*place)) and not one.withdrawn for place in parents):
        return False
    (record_format,) = writer.connection.execute("SELECT format FROM versions WHERE seq = ?", (current.seq,)).fetchone()
    return goes_with_its_parent(record_format, record.type)


def _described(body: bytes) -> Record:
    return fill_from_json(Record(""), json.loads(codec.unpack(body)))
