"""`/browse`: the authors, titles, subjects or years in the order of the reader's language, and the shelf."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from aiohttp import web

from zakros.analysis.words import key_of
from zakros.gateway.browsing.alphabets import Alphabet, alphabets, letter_of, script_of
from zakros.gateway.browsing.shelf import shelved
from zakros.gateway.results.filters import FILTERS
from zakros.gateway.results.request import chosen_collections
from zakros.gateway.site.failures import PageError
from zakros.gateway.site.heading_links import filed_form
from zakros.gateway.site.other_script import start_in_other_script
from zakros.gateway.site.page import Page
from zakros.model.fields import CALL_NUMBER, default_field
from zakros.model.query import literal
from zakros.model.results import Heading
from zakros.model.source import Scan, Source
from zakros.model.text import Text
from zakros.thesaurus.references import without_dates

LISTS = {"author": "author", "title": "title", "subject": "subject", "year": "date"}  # the access point of each
_PAGE_SIZE = 40
_YEARS_A_PAGE = 200
_TITLES_COMPARED = 20
_FIRST_WORD = re.compile(r"\W*(?P<word>ال(?=\w\w)|\w{1,8}(?=[ '’-]))[ '’-]*(?P<rest>\S.*)")
_ARTICLES = ("the", "a", "an", "le", "les", "l", "der", "das", "los", "ο", "η", "το")  # where no title can tell


class Line(NamedTuple):
    text: Text
    records: int
    link: str
    see: Sequence[tuple[Text, str]] = ()  # each heading with its link
    see_also: Sequence[tuple[Text, str]] = ()


class Window(NamedTuple):
    headings: list[Heading]
    has_earlier: bool
    following: Heading | None


async def browse(page: Page) -> web.Response:
    given = page.request.query
    by = given.get("by") or "author"
    if by not in (*LISTS, CALL_NUMBER):
        raise PageError(404, detail=f"by={'|'.join((*LISTS, CALL_NUMBER))}")
    chosen = chosen_collections(page)
    # Other servers list in an order of their own, so they are browsed only when they are asked for.
    local = page.local_collections()
    names = chosen or (local if len(local) < len(page.collections) else ())
    source = page.service.directory.open(names, page.reader)
    if by == CALL_NUMBER:
        return await _shelf(page, source, names, chosen)
    start, other_start = await _starts(page, source, by)
    window = await _window(page, source, by, start)
    other_script = None if by == "year" else await start_in_other_script(page, names, LISTS[by], start)
    if other_script and not any(key_of(filed_form(one)).startswith(key_of(start)) for one in window.headings):
        window, other_script = await _window(page, source, by, other_script), None
    first = filed_form(window.headings[0]) if window.headings else ""
    remote = any(page.collections[name].remote for name in names or page.collections)
    scripts = [] if by == "year" else await _alphabets_in_use(page, source, LISTS[by], remote)
    alphabet = next((one for one in scripts if one.script == script_of(first)), None)
    return page.render(
        "browse.html",
        by=by,
        lists=_labels(page, by),
        chosen=chosen,
        lines=[_line(page, by, names, heading) for heading in window.headings],
        earlier=first if window.has_earlier else None,
        later=window.following and filed_form(window.following),
        other_start=other_start,
        other_script=other_script,
        scripts=scripts,
        alphabet=alphabet or next(iter(scripts), None),
        letter=alphabet and letter_of(first, alphabet, page.lang),
    )


def _labels(page: Page, by: str) -> dict[str, str]:
    """Of the lists that the library has, and of the one asked for."""
    labels = {name: page.gettext(FILTERS[name]) for name in LISTS}
    if by == CALL_NUMBER or any(CALL_NUMBER in one.points for one in page.collections.values()):
        labels[CALL_NUMBER] = page.pick(page.field_label(default_field(CALL_NUMBER))).text
    return labels


async def _shelf(page: Page, source: Source, names: tuple[str, ...], chosen: tuple[str, ...]) -> web.Response:
    window = Window([], False, None)
    if CALL_NUMBER in source.describe().points:
        window = await _window(page, source, CALL_NUMBER, literal(page.request.query.get("from", "")).strip())
    return page.render(
        "browse.html",
        by=CALL_NUMBER,
        lists=_labels(page, CALL_NUMBER),
        chosen=chosen,
        lines=[await shelved(page, source, names, heading) for heading in window.headings],
        earlier=window.headings[0].term if window.has_earlier else None,
        later=window.following and window.following.term,
        other_start=None,
        other_script=None,
        scripts=[],
        alphabet=None,
        letter=None,
    )


async def _starts(page: Page, source: Source, by: str) -> tuple[str, str | None]:
    """Where the list starts, and the other place at which titles begin as typed, if there are two.

    A title files without its article. The titles themselves tell whether the first word is one, in any language.
    """
    typed = literal(page.request.query.get("from", "")).strip()
    if by != "title" or not (split := _FIRST_WORD.fullmatch(typed)):
        return typed, None

    async def has_titles(start: str) -> bool:
        _, after = await source.scan(Scan(by, start, after=_TITLES_COMPARED, language=page.lang))
        filed = (heading for heading in after if key_of(filed_form(heading)).startswith(key_of(start)))
        return any(key_of(heading.display).startswith(key_of(typed)) for heading in filed)

    if not await has_titles(split["rest"]):
        return (split["rest"] if split["word"].lower() in _ARTICLES and not await has_titles(typed) else typed), None
    return (typed, split["rest"]) if await has_titles(typed) else (split["rest"], None)


async def _window(page: Page, source: Source, by: str, start: str) -> Window:
    """A page from `start` on, or the page that ends just before `before`. Past the end, it is the last page."""
    given = page.request.query
    size = _YEARS_A_PAGE if by == "year" else _PAGE_SIZE
    size = max(1, min(size, (page.config.limits.scan_terms - 2) // 2))
    start = literal(given.get("before", "")).strip() or start
    backwards = bool(given.get("before"))
    scan = Scan(LISTS.get(by, by), start, size + 1 if start else 0, size + 1, language=page.lang, references=True)
    before, after = await source.scan(scan)
    headings = [*before, *after]
    top = max(0, len(before) - size) if backwards or not after else len(before)
    return Window(headings[top : top + size], top > 0, next(iter(headings[top + size :]), None))


async def _alphabets_in_use(page: Page, source: Source, point: str, remote: bool) -> list[Alphabet]:
    """Each scan finds the next script that has headings, so those that have none cost nothing."""
    waiting = list(alphabets(page.lang))
    if remote:
        return waiting[:1]
    used = []
    while waiting:
        _, after = await source.scan(Scan(point, waiting[0].letters[0], after=1, language=page.lang))
        if not after:
            break
        script = script_of(filed_form(after[0]))
        place = next((place for place, one in enumerate(waiting) if one.script == script), 0)
        if waiting[place].script == script:
            used.append(waiting[place])
        del waiting[: place + 1]
    return used


def _line(page: Page, by: str, names: tuple[str, ...], heading: Heading) -> Line:
    link = page.link("/search", [(by, filed_form(heading))], collection=names)
    see, see_also = (
        [(Text(other), page.link("/search", [(by, without_dates(other))], collection=names)) for other in others]
        for others in (heading.see, heading.see_also)
    )
    return Line(Text(heading.display, heading.lang), heading.records, link, see, see_also)
