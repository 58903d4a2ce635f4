"""Lets an address answer programs too, when its `format` asks for that."""

import json
from collections.abc import Mapping
from functools import cache
from pathlib import Path

from aiohttp import web

from zakros.gateway.site.failures import PageError, page_error
from zakros.gateway.site.page import Page, PageHandler
from zakros.model.diagnostics import Diagnostic
from zakros.model.metadata.resource_types import resource_types
from zakros.model.results import Failure
from zakros.server.http_note import note_of

_CORS = {"Access-Control-Allow-Origin": "*", "Access-Control-Expose-Headers": "Content-Disposition, Zakros-Incomplete"}


def with_formats(usual: PageHandler, others: Mapping[str, PageHandler]) -> PageHandler:
    """Pages of other sites may read any `format` that is given to a reader who has not signed in."""

    async def handler(page: Page) -> web.StreamResponse:
        form = page.request.query.get("format")
        try:
            response = await others.get(form or "", usual)(page)
        except (Diagnostic, PageError) as fault:
            if form not in ("json", "iiif"):
                raise
            response = _json_refusal(page, fault)
        if form and not page.reader.name and response.status != web.HTTPUnauthorized.status_code:
            response.headers.update(_CORS)
        return response

    return handler


def failure_json(page: Page, failure: Failure) -> dict[str, str]:
    name, diagnostic = failure
    return {"collection": name, "kind": diagnostic.kind, "message": page.explain(diagnostic)}


def _json_refusal(page: Page, fault: Diagnostic | PageError) -> web.Response:
    if isinstance(fault, Diagnostic):
        note_of(page.request).outcome = fault.kind
    error = page.fitted(page_error(fault) if isinstance(fault, Diagnostic) else fault)
    failures = [failure_json(page, failure) for failure in error.failures]
    content = {"error": page.gettext(error.message), "detail": error.detail, "failures": failures}
    return page.respond_json(content, status=error.status, headers=error.headers)


async def openapi(page: Page) -> web.Response:
    return page.respond_json({**_description(), "servers": [{"url": page.base_url}]}, headers=_CORS)


@cache
def _description() -> dict[str, object]:
    described = json.loads(Path(__file__).with_name("openapi.json").read_bytes())
    described["components"]["schemas"]["Type"]["enum"] = list(resource_types())
    return dict(described)
