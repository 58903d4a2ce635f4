"""Leads the addresses of a DSpace or EPrints repository to the records and files that moved in from it."""

from aiohttp import web

from zakros.deposit.addresses import file_path
from zakros.deposit.published import present_id
from zakros.gateway.site.failures import PageError
from zakros.gateway.site.page import Page
from zakros.model.read_events import FormerAddress
from zakros.store.former_addresses import records_from

_HANDLE = r"{prefix:\d[\w.]*}/{suffix}"
_REST = "{rest:(?:/.*)?}"
PATHS = (
    f"/handle/{_HANDLE}{_REST}",
    f"/{{interface:xmlui|jspui|dspace}}/handle/{_HANDLE}{_REST}",
    f"/bitstream/{{kind:(?:handle/)?}}{_HANDLE}{_REST}",
    rf"/{{eprint:\d+}}{_REST}",
    rf"/id/eprint/{{eprint:\d+}}{_REST}",
)


async def former_address(page: Page) -> web.StreamResponse:
    given, store = page.request.match_info, page.service.store
    address = (
        f"eprint/{given['eprint'].lstrip('0')}" if "eprint" in given else f"handle/{given['prefix']}/{given['suffix']}"
    )
    places = (
        records_from(store, FormerAddress(address, page.request.host.partition(":")[0])) if address.isascii() else []
    )
    for collection, record_id in sorted(places, key=lambda place: place[0] not in page.collections):
        record_id = present_id(store, collection, record_id)
        if record := await page.service.directory.record(page.collection_named(collection), record_id, page.reader):
            file = next((one for one in record.attachments if given["rest"].endswith(f"/{one.name}")), None)
            target = (
                page.link(file_path(collection, record_id, file)) if file else page.record_link(collection, record_id)
            )
            raise web.HTTPMovedPermanently(target, headers={"Cache-Control": "no-cache"})
    raise PageError(404)
