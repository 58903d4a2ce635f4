"""`/review/thesaurus`: any librarian proposes concepts. Those of all collections decide on them and edit the rest."""

from dataclasses import replace
from functools import partial

from aiohttp import web

from zakros.deposit.concept_uses import follow_decisions, note_choice, uses_of
from zakros.gateway.depositing.visit import Visit, in_thread, whole_number
from zakros.gateway.site.failures import PageError
from zakros.gateway.site.record_text import title_of
from zakros.gateway.thesaurus.browsing import NO_SUCH_CONCEPT, RELATIONS, languages_in_order, neighbours
from zakros.model.refusal import N_, Conflict, Refusal
from zakros.store.database import WRITE_WAIT_SECONDS, waiting_at_most
from zakros.thesaurus import editing as concept_editing
from zakros.thesaurus import proposals
from zakros.thesaurus.concept import ALTERNATIVE, LABELS, PREFERRED, Concept, stated
from zakros.thesaurus.editing import EDITED, Edit
from zakros.thesaurus.finding import ConceptFinder
from zakros.thesaurus.tables import Concepts

_HOME = "/review/thesaurus"
_MOST_LISTED = 1000


async def overview(visit: Visit) -> web.Response:
    concepts = Concepts(visit.store)
    waiting = {proposal.uri: proposal for proposal in proposals.waiting(concepts)}
    found = {concept.uri: concept for concept in concepts.some(waiting)}
    followed = visit.asked("followed")
    return visit.render(
        "thesaurus/overview",
        waiting=[(found[uri], proposal.proposer) for uri, proposal in waiting.items() if uri in found],
        followed=whole_number(followed) if followed else None,
        may_edit=_may_edit(visit),
        languages=visit.config.languages,
        typed=visit.posted,
    )


async def propose(visit: Visit) -> web.Response:
    assert visit.account
    await in_thread(concept_editing.propose, visit.store, _read_edit(visit), visit.account.name)
    return visit.page.redirect(_HOME, done="saved")


async def concept_form(visit: Visit) -> web.Response:
    concept = _concept(visit)
    typed = _as_typed(concept)
    if visit.is_resumed and not isinstance(visit.refusal, Conflict):
        typed.update(visit.posted)  # a refused merge has posted no labels
    codes = {*visit.config.languages, *(one.lang for one in concept.having(*EDITED))}
    return visit.render(
        "thesaurus/edit",
        concept=concept,
        languages=languages_in_order(visit.page, codes),
        typed=typed,
        seen=typed.get("seen", concept.seq),
        neighbours=neighbours(visit.page, concept),
        relations=RELATIONS,
        decides=concept.proposed and not visit.config.settings.thesaurus.central,
    )


async def change_concept(visit: Visit) -> web.Response:
    if not visit.is_post:
        return await concept_form(visit)
    store, uri, seen, decision = visit.store, _concept(visit).uri, visit.number("seen"), visit.given("decision")
    if not decision:
        await in_thread(concept_editing.save, store, uri, seen, _read_edit(visit))
        return visit.page.redirect(f"{_HOME}/concept", uri=uri, done="saved")
    if visit.config.settings.thesaurus.central:
        raise Refusal(N_("The central node decides on proposals."))
    if not visit.given("confirmed") and (question := await _list_uses(visit)):
        return question
    ticked = visit.posted.getall("change", [])
    await in_thread(note_choice, store, uri, {key: key in ticked for key in visit.posted.getall("listed", [])})
    if decision == "accept":
        await in_thread(partial(concept_editing.save, accept=True), store, uri, seen, _read_edit(visit))
    elif decision == "merge":
        await in_thread(concept_editing.merge, store, uri, seen, visit.given("into").strip())
    elif decision == "reject":
        await in_thread(concept_editing.reject, store, uri, seen)
    return visit.page.redirect(_HOME, followed=await in_thread(_follow, visit))


async def _list_uses(visit: Visit) -> web.Response | None:
    """The records that the decision would change, if there are any."""
    concept, decision, finder = _concept(visit), visit.given("decision"), ConceptFinder(visit.store)
    proposal = proposals.find_proposal(finder, concept.uri)
    if proposal is None or proposal.state != "waiting" or concept.seq != visit.number("seen"):
        raise Conflict
    heir = None
    if decision == "accept":
        heir = replace(concept, statements=tuple(sorted(_read_edit(visit).texts)))
        labels = [*proposal.labels, *(one.value for one in heir.having(*LABELS))]
        proposal = proposal._replace(state="accepted", labels=labels)
    elif decision == "merge":
        heir = concept_editing.heir_named(finder, visit.given("into").strip(), concept.uri)
        known = {one.lang for one in heir.having(PREFERRED)}
        gained = (one for one in concept.having(PREFERRED) if one.lang not in known)
        heir = replace(heir, statements=(*heir.statements, *gained))
        proposal = proposal._replace(state="merged", merged_into=heir.uri)
    else:
        proposal = proposal._replace(state="rejected")
    if not (uses := await in_thread(uses_of, visit.store, visit.config, proposal, heir)):
        return None
    uses.sort(key=lambda use: not use.is_usual)
    was_listed, ticked = visit.posted.popall("listed", []), visit.posted.popall("change", [])
    return visit.render(
        "thesaurus/uses",
        concept=concept,
        listed=[(use, title_of(use.record)) for use in uses[:_MOST_LISTED]],
        ticked={*ticked} if was_listed else {use.key for use in uses if use.is_usual},
        unlisted=sum(use.is_usual for use in uses[_MOST_LISTED:]),
    )


def _follow(visit: Visit) -> int:
    with waiting_at_most(WRITE_WAIT_SECONDS):  # the decision is stored, so this may not give up
        return follow_decisions(visit.store, visit.config)


def _may_edit(visit: Visit) -> bool:
    """A decision changes records in every collection."""
    return bool(visit.account and visit.account.reviews_everything)


def _concept(visit: Visit) -> Concept:
    if not _may_edit(visit):
        raise PageError(403, N_("Only a librarian of all collections may change the thesaurus."))
    if concept := Concepts(visit.store).get(visit.asked("uri")):
        return concept
    raise PageError(404, NO_SUCH_CONCEPT)


def _as_typed(concept: Concept) -> dict[str, str]:
    """Each input's text. Several labels or notes stand one on a line."""
    lines: dict[str, list[str]] = {}
    for name, lang, text in concept.having(*EDITED):
        lines.setdefault(f"{name}@{lang}", []).append(text)
    return {key: "\n".join(texts) for key, texts in lines.items()}


def _read_edit(visit: Visit) -> Edit:
    edit = Edit(set(), {name: typed for name in RELATIONS if (typed := visit.given(name).strip())})
    for key, typed in visit.posted.items():
        name, _, lang = key.partition("@")
        if name in EDITED:
            texts = [typed] if name == PREFERRED else typed.splitlines()
            edit.texts.update(filter(None, (stated(name, text, lang) for text in texts)))
        elif name == "unlink" and lang in RELATIONS:
            edit.unlinked.append((lang, typed))
    edit.texts -= {one._replace(property=ALTERNATIVE) for one in edit.texts if one.property == PREFERRED}
    return edit
