"""A published MARC record, field by field, for a librarian. The difference is shown before it is published."""

from dataclasses import replace

from aiohttp import web

from zakros.deposit import published
from zakros.deposit.approval import NothingToPublish
from zakros.deposit.marc_editing.rows import Row, difference, marc_of, rows_of
from zakros.gateway.depositing.visit import RecordVisit, in_thread, whole_number
from zakros.gateway.site.record_text import title_of
from zakros.marc.mapping.mapping import mapping_of
from zakros.model.refusal import N_, Conflict, Refusal

_BLANK_ROWS = 3


async def edit_marc(visit: RecordVisit) -> web.Response:
    store, name = visit.store, visit.collection.name
    latest = store.latest(name, visit.record_id)
    if latest is None or latest.record.withdrawn or not latest.record.marc:
        return visit.go_home()
    record, seen = mapping_of(visit.collection).whole(latest.record), published.edition(store, latest.seq)
    stored, rows, meanwhile = latest.record.marc, rows_of(latest.record.marc), None
    if "text" in visit.posted:
        shown = _version_shown(visit)
        rows = _typed_rows(visit)
        if shown != stored:
            # The rows are those of the older version, so their places mean nothing in this one.
            meanwhile, visit.refusal = shown and difference(shown, stored), Conflict()
            rows = _placed_in(rows, rows_of(stored))
        elif visit.is_post and not (visit.given("up") or visit.given("more")):
            marc = marc_of(rows, stored)
            if marc is None:
                visit.refusal = Refusal(N_("Nothing was saved. Correct the marked fields."))
            elif not (changes := difference(stored, marc)):
                visit.refusal = NothingToPublish()
            elif not visit.given("confirmed"):
                return visit.render("marc_question", marc=changes, title=title_of(record))
            else:
                await in_thread(_publish, visit, marc, seen)
                return visit.go_home("published")
    rows += [Row() for _ in range(_BLANK_ROWS)]
    return visit.render("marc_editor", rows=rows, seen=seen, title=title_of(record), marc=meanwhile)


def _version_shown(visit: RecordVisit) -> bytes | None:
    history = published.editions(visit.store, visit.collection.name, visit.record_id)
    return next((change.record.marc for change in history if change.seq == visit.number("seen")), None)


def _typed_rows(visit: RecordVisit) -> list[Row]:
    """Without the empty new ones, and with the row that `up` names moved."""
    columns = (visit.posted.getall(name, []) for name in ("tag", "indicators", "text", "place"))
    typed = zip(*columns, strict=False)
    rows = [Row(tag, indicators, text, whole_number(at) if at else None) for tag, indicators, text, at in typed]
    if 1 < (at := visit.number("up")) < len(rows):
        rows.insert(at - 1, rows.pop(at))
    return [row for row in rows if row.text or row.tag or row.place is not None]


def _placed_in(rows: list[Row], stored: list[Row]) -> list[Row]:
    """Each row with the place of a stored one that is equal to it, or else that has its tag."""
    free, placed = list(stored), [replace(row, place=None) for row in rows]
    for is_exact in (True, False):
        for row in (one for one in placed if one.place is None):
            alike = (one for one in free if one.tag == row.tag and (one.text == row.text or not is_exact))
            if match := next(alike, None):
                free.remove(match)
                row.place = match.place
    return placed


def _publish(visit: RecordVisit, marc: bytes, seen: int) -> None:
    with visit.store.write() as writer:
        record = published.current_record(visit.store, visit.collection.name, visit.record_id, seen)
        published.put_typed(writer, visit.collection.name, replace(record, marc=marc, original=None))
