"""`/thesaurus`: search for concepts, and walk the hierarchy."""

import asyncio
from collections.abc import Sequence
from functools import lru_cache

from aiohttp import web

from zakros.analysis.ordering import filing_key
from zakros.deposit.concept_uses import as_subject
from zakros.gateway.site.failures import PageError
from zakros.gateway.site.page import Page
from zakros.gateway.thesaurus.listing import in_order, lines, records_of, titles
from zakros.model.refusal import N_
from zakros.model.text import Text, pick
from zakros.store.store import Store
from zakros.thesaurus.concept import ALTERNATIVE, BROADER, NARROWER, NOTES, PREFERRED, RELATED, Concept, Statement
from zakros.thesaurus.finding import ConceptFinder
from zakros.thesaurus.hierarchy import ancestors, top_concepts
from zakros.thesaurus.proposals import present_uri
from zakros.thesaurus.tables import Concepts

RELATIONS = {BROADER: N_("Broader concepts"), NARROWER: N_("Narrower concepts"), RELATED: N_("Related concepts")}
NO_SUCH_CONCEPT = N_("The thesaurus has no such concept.")
_PAGE_SIZE = 40
_SUGGESTIONS = 8


def asked_text(page: Page, name: str) -> str:
    return page.request.query.get(name, "").encode(errors="replace").decode().strip()


async def thesaurus(page: Page) -> web.Response:
    store, typed = page.service.store, asked_text(page, "q")[:200]
    concepts = Concepts(store)
    thesauri = [one for one in concepts.thesauri() if one.concepts] if page.has_thesaurus else []
    chosen = next((one for one in thesauri if one.uri == asked_text(page, "in")), None)
    chosen = chosen or max(thesauri, key=lambda one: one.concepts, default=None)
    start = _start(page)
    uris: list[str] = []
    if chosen and typed:
        uris = [one.uri for one in await _suggested(page, typed, start + _PAGE_SIZE + 1)]
    elif chosen:
        uris = await asyncio.to_thread(_tops, store, concepts.version, chosen.uri, page.lang, page.config.languages)
    shown = uris[start : start + _PAGE_SIZE]
    return page.render(
        "thesaurus/index.html",
        typed=typed,
        thesauri=thesauri,
        titles=titles(page, thesauri),
        chosen=chosen,
        credits=_best_of_each(page, chosen.about, ("description", "rights", "license")) if chosen else (),
        lines=await lines(page, sorted(concepts.some(shown), key=lambda one: shown.index(one.uri)) if shown else []),
        number=start // _PAGE_SIZE + 1,
        has_more=len(uris) > start + _PAGE_SIZE,
    )


async def concept_page(page: Page) -> web.Response:
    concepts, uri = Concepts(page.service.store), asked_text(page, "uri")
    concept = concepts.get(uri)
    if concept is None:
        if (heir := present_uri(concepts, uri)) != uri:
            return page.redirect("/thesaurus/concept", uri=heir)
        raise PageError(404, NO_SUCH_CONCEPT)
    linked, start = await asyncio.to_thread(neighbours, page, concept), _start(page)
    return page.render(
        "thesaurus/concept.html",
        concept=concept,
        home=titles(page, concepts.thesauri())[concept.thesaurus],
        ancestors=ancestors(concepts, concept),
        labels=_labels(page, concept),
        notes=_best_of_each(page, concept.statements, NOTES),
        records=await records_of(page, concept),
        records_below=await records_of(page, concept, "narrower") if linked[NARROWER] else None,
        relations={
            RELATIONS[name]: await lines(page, found[start : start + _PAGE_SIZE]) for name, found in linked.items()
        },
        number=start // _PAGE_SIZE + 1,
        has_more=any(len(found) > start + _PAGE_SIZE for found in linked.values()),
        may_edit=bool(page.librarian),
    )


async def suggest(page: Page) -> web.Response:
    """For subject inputs: each concept's labels in the library's languages."""
    found = await _suggested(page, asked_text(page, "q")[:200], _SUGGESTIONS) if page.has_thesaurus else []
    subjects = ((one.uri, as_subject(one, page.config.languages)) for one in found)
    return page.respond_json(
        [{"uri": uri, "labels": {text.lang or "": text.text for text in value}} for uri, value in subjects]
    )


def neighbours(page: Page, concept: Concept) -> dict[str, list[Concept]]:
    concepts = Concepts(page.service.store)
    narrower = [uri for _, uri in concepts.narrower([concept.uri])]
    return {
        name: in_order(page, concepts.some(narrower if name == NARROWER else concept.linked(name)))
        for name in RELATIONS
    }


def languages_in_order(page: Page, codes: set[str]) -> list[str]:
    """The reader's, the library's, English, then the rest."""
    return [code for code in dict.fromkeys((page.lang, *page.config.languages, "en", *sorted(codes))) if code in codes]


def _start(page: Page) -> int:
    number = asked_text(page, "page")
    return (max(1, int(number)) - 1) * _PAGE_SIZE if number.isdecimal() and len(number) < 5 else 0


async def _suggested(page: Page, typed: str, limit: int) -> list[Concept]:
    return await asyncio.to_thread(lambda: ConceptFinder(page.service.store).suggested(typed, limit))


@lru_cache(maxsize=16)
def _tops(store: Store, version: str, thesaurus: str, lang: str, languages: tuple[str, ...]) -> list[str]:
    """`version` is there for the cache."""
    concepts = Concepts(store)
    tops = concepts.some(top_concepts(concepts, thesaurus))
    return [
        uri for _, uri in sorted((filing_key(pick(one.title, lang, languages).text, 0, lang), one.uri) for one in tops)
    ]


def _labels(page: Page, concept: Concept) -> dict[str, list[Text]]:
    """By language, the preferred one first."""
    labels = (*concept.having(PREFERRED), *concept.having(ALTERNATIVE))
    codes = languages_in_order(page, {label.lang for label in labels})
    return {code: [Text(one.value, code or None) for one in labels if one.lang == code] for code in codes}


def _best_of_each(page: Page, statements: Sequence[Statement], kinds: Sequence[str]) -> list[Text]:
    """Of each kind, those in the one language that suits the reader best."""
    notes = []
    for kind in kinds:
        said = [one for one in statements if one.property == kind]
        best = languages_in_order(page, {one.lang for one in said})[:1]
        notes += [Text(one.value, one.lang or None) for one in said if one.lang in best]
    return notes
