"""A member's side of a central thesaurus: it sends proposals, and copies decisions and concepts."""

import threading
from collections.abc import Callable
from typing import TypeVar
from urllib.parse import urlencode

from zakros.app.workspace import Workspace
from zakros.config.configuration import Config
from zakros.deposit.concept_uses import follow_decisions
from zakros.model.errors import ZakrosError
from zakros.model.text import pick
from zakros.net.http import HttpClient, HttpError, Redirects, Request, Unreachable
from zakros.thesaurus import exchange, proposals
from zakros.thesaurus.entry import CENTRAL
from zakros.thesaurus.exchange import Changes, Decision
from zakros.thesaurus.finding import changing
from zakros.thesaurus.loading import Tally, put_all
from zakros.thesaurus.tables import Concepts, ConceptWriter

T = TypeVar("T")
_CURSOR = "thesaurus-cursor"
_REQUEST_SECONDS = 120
_MOST_PAGES = 2000
_REFUSALS = {
    403: "it takes no proposals with this token; [thesaurus] token must be the same on both nodes",
    404: "it is not a Zakros node",
}


def keep_current(workspace: Workspace, stop: threading.Event) -> None:
    follow_decisions(workspace.store, workspace.config)  # any that a stop cut short; this needs no central node
    while (settings := workspace.config.settings.thesaurus).central:
        synchronise(workspace)
        if stop.wait(settings.every_seconds):
            return


def synchronise(workspace: Workspace) -> dict[str, Tally]:
    """One round. A refusal of the proposals is raised only after the thesauri are copied."""
    config, store = workspace.config, workspace.store
    cursor = store.state(_CURSOR) or ""
    decisions: dict[str, Decision] = {}
    refusal = None
    # Decisions first: the changes asked for afterwards then hold every concept that a decision names.
    try:
        for body in exchange.write_proposals(Concepts(store), pick(config.name, None, config.languages).text):
            answered = _ask(config, "proposals", exchange.read_decisions, body=body)
            decisions |= {uri: decision for uri, decision in answered.items() if decision.state != "waiting"}
    except ZakrosError as error:
        refusal = error
    pages = _pages_after(config, cursor)
    tallies: dict[str, Tally] = {}
    known = {thesaurus.uri: set(thesaurus.about) for thesaurus in Concepts(store).thesauri()}
    retitled = any(known.get(uri, about) != about for uri, about in pages[-1].thesauri.items())
    if decisions or retitled or pages[-1].cursor != cursor:
        with changing(store) as writer:
            if (store.state(_CURSOR) or "") == cursor:  # or else another process has just done this round
                tallies = _apply(writer, pages, decisions)
    follow_decisions(store, config)
    if refusal:
        raise refusal
    return tallies


def _pages_after(config: Config, cursor: str) -> list[Changes]:
    pages: list[Changes] = []
    for _ in range(_MOST_PAGES):
        page = _ask(config, "changes", exchange.read_changes, cursor=cursor)
        pages = [page] if page.from_start else [*pages, page]
        if not page.more or page.cursor == cursor:
            return pages
        cursor = page.cursor
    raise ZakrosError(f"{config.settings.thesaurus.central}: its thesaurus has more than {_MOST_PAGES} pages")


def _apply(writer: ConceptWriter, pages: list[Changes], decisions: dict[str, Decision]) -> dict[str, Tally]:
    entries = {entry.uri: entry for entry in writer.with_origins([CENTRAL])} if pages[0].from_start else {}
    for entry in entries.values():
        del entry.origins[CENTRAL]
    for concept in (concept for page in pages for concept in page.concepts):
        entry = entries.get(concept.uri) or writer.entry(concept.uri)
        if concept.statements or CENTRAL in entry.origins or concept.uri in entries:
            entry.thesaurus, entry.origins[CENTRAL] = concept.thesaurus, set(concept.statements)
            entries[concept.uri] = entry
    tallies = put_all(writer, entries.values())
    for uri, about in pages[-1].thesauri.items():
        writer.describe(uri, about)
    for proposal in proposals.waiting(writer):
        if decision := decisions.get(proposal.uri):
            proposals.settle(writer, proposal.uri, *decision)
    writer.writer.set_state(_CURSOR, pages[-1].cursor)
    return tallies


def _ask(config: Config, path: str, read: Callable[[bytes], T], body: bytes | None = None, **parameters: str) -> T:
    settings = config.settings.thesaurus
    url = f"{settings.central.rstrip('/')}/thesaurus/{path}"
    # A redirect would take the token, and the choice of node, to wherever the reply says.
    client = HttpClient(_REQUEST_SECONDS, Redirects.NONE, f"Bearer {settings.token}" if body else "")
    headers = {"Content-Type": "application/json"} if body else {}
    try:
        reply = client.ask_and_wait(
            Request(f"{url}?{urlencode(parameters)}", config.limits.remote_reply_bytes, body, headers)
        )
        if reply.status != 200:
            raise ZakrosError(f"{url}: HTTP {reply.status}: {_REFUSALS.get(reply.status, 'it refused')}")
        return read(reply.body)
    except HttpError as error:
        raise ZakrosError(f"{url}: {'no answer: ' * isinstance(error, Unreachable)}{error}") from None
    except ValueError as error:
        raise ZakrosError(f"{url}: its reply cannot be used: {error}") from None
