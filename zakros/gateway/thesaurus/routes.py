"""The thesaurus's public addresses. Librarians' are in `zakros.gateway.deposit_routes`."""

import asyncio
import hmac
from functools import partial

from aiohttp import web

from zakros.gateway.depositing.visit import in_thread
from zakros.gateway.nodes.replies import json_reply, refusal
from zakros.gateway.site.page import page_handler
from zakros.gateway.thesaurus import browsing
from zakros.model.errors import ZakrosError
from zakros.server.service import Service
from zakros.store.store import Store
from zakros.thesaurus import exchange
from zakros.thesaurus.finding import changing
from zakros.thesaurus.proposals import find_proposal
from zakros.thesaurus.tables import Concepts


def add_routes(app: web.Application, service: Service) -> None:
    app.router.add_get("/thesaurus", page_handler(service, browsing.thesaurus))
    app.router.add_get("/thesaurus/concept", page_handler(service, browsing.concept_page))
    app.router.add_get("/thesaurus/suggest", page_handler(service, browsing.suggest))
    # What member nodes ask of a central one.
    app.router.add_get("/thesaurus/changes", partial(_changes, service))
    app.router.add_post("/thesaurus/proposals", partial(_proposals, service))


async def _changes(service: Service, request: web.Request) -> web.Response:
    body = await asyncio.to_thread(exchange.write_changes, Concepts(service.store), request.query.get("cursor", ""))
    return json_reply(body)


async def _proposals(service: Service, request: web.Request) -> web.Response:
    settings = service.directory.config.settings.thesaurus
    shown = request.headers.get("Authorization", "").encode(errors="replace")
    if settings.central or not settings.token or not hmac.compare_digest(shown, f"Bearer {settings.token}".encode()):
        return refusal(403, "this node takes no proposals with that token")
    try:
        body = await in_thread(_receive, service.store, await request.read())
    except ValueError as error:
        return refusal(400, str(error))
    except ZakrosError:
        return refusal(503, "this node cannot save just now")
    return json_reply(body)


def _receive(store: Store, body: bytes) -> bytes:
    proposals, concepts = exchange.read_proposals(body), Concepts(store)
    if not all(find_proposal(concepts, uri) for uri in proposals):
        with changing(store) as writer:
            exchange.receive_proposals(writer, proposals)
    return exchange.write_decisions(concepts, proposals)
