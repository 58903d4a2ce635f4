"""The thesaurus's public addresses. Librarians' are in `gateway.deposit_routes`."""

from aiohttp import web

from catalog.service import Service
from gateway.page import page_handler
from gateway.thesaurus import browsing, members


def add_routes(app: web.Application, service: Service) -> None:
    app.router.add_get("/thesaurus", page_handler(service, browsing.thesaurus))
    app.router.add_get("/thesaurus/concept", page_handler(service, browsing.concept_page))
    app.router.add_get("/thesaurus/suggest", page_handler(service, browsing.suggest))
    members.add_member_routes(app, service)
