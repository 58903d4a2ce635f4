"""The fielded form, made from the collections' descriptions."""

from collections.abc import Sequence
from dataclasses import replace

from aiohttp import web

from zakros.gateway.results.facets import constraints
from zakros.gateway.results.request import SearchRequest, access_point
from zakros.gateway.results.suggestions import has_suggestions
from zakros.gateway.site.page import Page
from zakros.model.description import Description
from zakros.model.fields import FieldInfo, default_field
from zakros.model.query import ANYTHING

# What was typed in a field that is no longer shown travels under this prefix: not searched, and not lost.
KEPT_PREFIX = "kept."


def common_fields(collections: Sequence[Description]) -> list[FieldInfo]:
    """`anything`, then the fields that they all offer, in the first one's order."""
    first = collections[0].points if collections else {}
    shared = (field for name, field in first.items() if name != ANYTHING and all(_offers(c, name) for c in collections))
    return [first.get(ANYTHING) or default_field(ANYTHING), *shared]


def _offers(collection: Description, name: str) -> bool:
    return name == ANYTHING or (name in collection.points and collection.points[name].form)


def fielded_form(page: Page, asked: SearchRequest) -> web.Response:
    given = page.request.query
    everything = list(page.collections.values())
    ticked = [one for one in everything if one.name in asked.collections]
    fields = common_fields(ticked if ticked and given.get("show") == "selected" else everything)
    typed = {ANYTHING: asked.words}
    typed |= {key.removeprefix(KEPT_PREFIX): text for key, text in given.items() if key.startswith(KEPT_PREFIX)}
    typed |= dict(asked.fielded)
    shown = {field.name for field in fields}
    return page.render(
        "search_form.html",
        asked=asked,
        fields=fields,
        listed=[one for one in everything if all(_offers(one, name) for name in shown)],
        typed=typed,
        kept=[access_point(page, name) for name, text in typed.items() if text and name not in shown],
        # The box's words have an input only while `anything` does not need it.
        carried=replace(asked, words=asked.words * (ANYTHING in dict(asked.fielded)), fielded=(), collections=()),
        filters=constraints(page, SearchRequest(filters=asked.filters, concept=asked.concept)),
        has_suggestions=has_suggestions,
    )


def change_link(page: Page, asked: SearchRequest) -> str:
    """The form, filled in and with the collections ticked that make it show every field used."""
    used = [name for name, _ in asked.fielded]
    able = [name for name, one in page.collections.items() if all(_offers(one, field) for field in used)]
    ticked = asked.collections or (tuple(able) if len(able) < len(page.collections) else ())
    return page.link("/search", replace(asked, collections=ticked).parameters(), show="selected")
