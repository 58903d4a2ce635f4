"""`/suggest`: headings that start with what is typed, in OpenSearch's suggestion format."""

from aiohttp import web

from zakros.analysis.words import key_of
from zakros.gateway.results.forgiving import with_changes
from zakros.gateway.results.request import access_point, chosen_collections
from zakros.gateway.site.other_script import headings_in_other_script
from zakros.gateway.site.page import Page
from zakros.indexer.layout import PROSE_POINTS
from zakros.model.diagnostics import Diagnostic
from zakros.model.fields import FieldInfo
from zakros.model.query import ANYTHING, Clause, literal
from zakros.model.results import Heading
from zakros.model.source import Scan, Search
from zakros.search.forgiving.ladder import reading_of

_SUGGESTIONS = 8
_FOR_ANYTHING = ("author", "subject", "title")


def has_suggestions(field: FieldInfo) -> bool:
    return field.kind == "text" and field.name not in PROSE_POINTS


async def suggest(page: Page) -> web.Response:
    typed = literal(page.request.query.get("q", ""))[:200]
    field = page.request.query.get("field")
    # A key press is not worth a round trip to other institutions.
    names = page.local_collections(chosen_collections(page))
    found: list[Heading] = []
    able = names and key_of(typed) and (not field or has_suggestions(access_point(page, field)))
    points = () if not able else (field,) if field else _FOR_ANYTHING
    for point in points:
        found += await _starting_with(page, names, point, typed)
    found.sort(key=lambda heading: -heading.records)
    if points and len({heading.display for heading in found}) < _SUGGESTIONS:
        others = [one for point in points for one in await headings_in_other_script(page, names, point, typed)]
        found += sorted(others, key=lambda heading: -heading.records)
    offered = list(dict.fromkeys(heading.display for heading in found))
    if points and not offered:
        offered = await _respelled(page, names, points, typed)
    return page.respond_json([typed, offered[:_SUGGESTIONS]])


async def _respelled(page: Page, names: tuple[str, ...], points: tuple[str, ...], typed: str) -> list[str]:
    """The headings that start with what was meant, or else those words themselves if they have hits."""
    source, field = page.service.directory.open(names, page.reader), points[0] if len(points) == 1 else ANYTHING
    for words in filter(None, (" ".join(typed.split()[:-1]), typed)):  # the last word may be unfinished
        try:
            results = await source.search(Search(Clause(field, words, stem=True, fuzzy=True), as_typed=True))
        except Diagnostic:
            break
        if changes := reading_of(results).suggested:
            meant = with_changes(typed, changes)
            found = [heading for point in points for heading in await _starting_with(page, names, point, meant)]
            if found or words == typed:
                found.sort(key=lambda heading: -heading.records)
                return list(dict.fromkeys(heading.display for heading in found)) or [meant]
    return []


async def _starting_with(page: Page, names: tuple[str, ...], point: str, typed: str) -> list[Heading]:
    try:
        scanned = await page.service.directory.open(names, page.reader).scan(Scan(point, typed, after=5 * _SUGGESTIONS))
    except Diagnostic:
        return []
    start = key_of(typed)
    return [heading for heading in scanned.after if key_of(heading.term).startswith(start)]
