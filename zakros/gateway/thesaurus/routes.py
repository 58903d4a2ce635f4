"""The thesaurus's public addresses. Librarians' are in `zakros.gateway.depositing.routes`."""

from aiohttp import web

from zakros.gateway.site.page import page_handler
from zakros.gateway.thesaurus import browsing, members
from zakros.server.service import Service


def add_routes(app: web.Application, service: Service) -> None:
    app.router.add_get("/thesaurus", page_handler(service, browsing.thesaurus))
    app.router.add_get("/thesaurus/concept", page_handler(service, browsing.concept_page))
    app.router.add_get("/thesaurus/suggest", page_handler(service, browsing.suggest))
    members.add_member_routes(app, service)
