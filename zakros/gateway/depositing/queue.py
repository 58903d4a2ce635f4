"""`/review`: the submissions of a librarian's collections."""

from datetime import UTC, datetime

from aiohttp import web

from zakros.deposit.submissions import OPEN_STATES
from zakros.gateway.depositing.admission import managing_path, own_collection, reviewed_by
from zakros.gateway.depositing.editing import offered_types
from zakros.gateway.depositing.visit import Visit, whole_number
from zakros.gateway.site.record_text import title_of

ROWS = 50


async def queue(visit: Visit) -> web.Response:
    collections = reviewed_by(visit.config, visit.account)
    state = next((one for one in OPEN_STATES if one == visit.asked("state")), OPEN_STATES[0])
    number = max(1, whole_number(visit.asked("page")))
    counts = visit.submissions.counts(list(collections))
    rows = visit.submissions.queue(state, list(collections), (number - 1) * ROWS, ROWS)
    return visit.render(
        "queue",
        state=state,
        counts={one: counts.get(one, 0) for one in OPEN_STATES},
        rows=[(one, title_of(one.record), datetime.fromtimestamp(one.changed, UTC)) for one in rows],
        number=number,
        has_more=counts.get(state, 0) > number * ROWS,
        offers=[(one, offered_types(one, librarian=True)) for one in collections.values()],
    )


async def find_record(visit: Visit) -> web.Response:
    """By its id, which is the only way to a withdrawn one."""
    collection, record_id = own_collection(visit, visit.asked("collection")), visit.asked("id").strip()
    return visit.page.redirect(managing_path(collection.name, record_id)) if record_id else visit.go_home()
