"""`/collections` and `/collections/NAME`: what other nodes and scripts read to learn the fields."""

from collections.abc import Mapping
from dataclasses import replace

from aiohttp import web

from zakros.gateway.site.failures import page_error
from zakros.gateway.site.page import Page
from zakros.model.description import Description
from zakros.model.description_json import description_to_json, value_to_json
from zakros.model.diagnostics import Diagnostic
from zakros.model.fields import FieldInfo


async def all_collections(page: Page) -> web.Response:
    described = [_described(page, description) for description in page.collections.values()]
    return _answer(page, {"library": value_to_json(page.config.name), "collections": described})


async def one_collection(page: Page) -> web.Response:
    try:
        name = page.collection_named(page.request.match_info["name"])
    except Diagnostic as diagnostic:
        error = page_error(diagnostic)
        return page.respond_json({"error": str(diagnostic)}, status=error.status, headers=error.headers)
    return _answer(page, _described(page, page.collections[name]))


def _described(page: Page, description: Description) -> dict[str, object]:
    fields, points = _labelled(page, description.fields), _labelled(page, description.points)
    return description_to_json(replace(description, fields=fields, points=points))


def _labelled(page: Page, fields: Mapping[str, FieldInfo]) -> dict[str, FieldInfo]:
    """With a label in each of the library's languages that the catalogues have one for."""
    labelled = dict(fields)
    for language in page.config.languages:
        for name, field in labelled.items():
            labelled[name] = replace(field, label=page.field_label(field, language))
    return labelled


def _answer(page: Page, content: dict[str, object]) -> web.Response:
    return page.respond_json({"node": page.service.directory.node_id, "languages": page.config.languages, **content})
