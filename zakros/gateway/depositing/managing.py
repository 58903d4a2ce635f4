"""A librarian's page for a published record: its versions, links, children and the access to its files."""

from collections import Counter
from datetime import UTC, datetime

from aiohttp import web

from zakros.deposit import attaching, links, published
from zakros.deposit.files.formats import Formats
from zakros.deposit.marc_editing.rows import difference
from zakros.gateway.depositing.access_choices import changed_rules, posted_rule
from zakros.gateway.depositing.admission import managing_path, own_collection, reviewed_by
from zakros.gateway.depositing.file_list import published_files
from zakros.gateway.depositing.receiving import received_file
from zakros.gateway.depositing.record_extras import linked_records, relation_label
from zakros.gateway.depositing.visit import RecordVisit, in_thread, whole_number
from zakros.gateway.site.file_access import access_note
from zakros.gateway.site.record_text import title_of
from zakros.marc.mapping.mapping import mapping_of
from zakros.model.record import CHILD, Link
from zakros.model.refusal import N_, Refusal


async def manage(visit: RecordVisit) -> web.Response:
    """`version` names an earlier one to show beside the latest."""
    page, name = visit.page, visit.collection.name
    if (present := published.present_id(visit.store, name, visit.record_id)) != visit.record_id:
        return page.redirect(managing_path(name, present))
    whole = mapping_of(visit.collection).whole
    history = [one._replace(record=whole(one.record)) for one in published.editions(visit.store, name, present)]
    record = history[0].record
    earlier = next((change for change in history if change.seq == whole_number(visit.asked("version"))), None)
    described = next((change.record for change in history if change.record.fields), record)
    relations = links.relations_of(visit.config, visit.collection.type_of(described))
    parts = await in_thread(attaching.parts_of, visit.store, name, record)
    return visit.render(
        "manage",
        title=title_of(described),
        record=record,
        seen=history[0].seq,
        history=[(change, datetime.fromtimestamp(change.time, UTC)) for change in history],
        earlier=earlier,
        marc=difference(record.marc, earlier.record.marc) if record.marc and earlier and earlier.record.marc else None,
        last_published=next((change.seq for change in history if not change.record.withdrawn), None),
        links=await linked_records(page, name, record),
        relations={relation: relation_label(page, name, described, relation) for relation in relations},
        collections=reviewed_by(visit.config, visit.account),
        has_children=CHILD in relations,
        file_list=published_files(page, name, record),
        files_of_parts=Counter(access_note(page, one) for part in parts for one in part.attachments),
    )


async def withdraw(visit: RecordVisit) -> web.Response:
    record = visit.store.get(visit.collection.name, visit.record_id)
    asked = N_("Withdraw the record %(id)s? It can be restored later.")
    if record and any(one.relation == CHILD for one in record.links):
        asked = N_("Withdraw the record %(id)s with its pages and parts? They can be restored later.")
    if question := visit.ask_first(asked, id=visit.record_id):
        return question
    await in_thread(published.withdraw, visit.store, visit.collection.name, visit.record_id, visit.number("seen"))
    return visit.go_home()


async def restore(visit: RecordVisit) -> web.Response:
    place = (visit.collection.name, visit.record_id)
    asked = N_("Publish this earlier version in place of the present one?")
    if question := visit.ask_first(asked if visit.store.get(*place) else N_("Publish this record again?")):
        return question
    await in_thread(published.restore, visit.store, *place, visit.number("version"), visit.number("seen"))
    return visit.go_home("published")


async def change_access(visit: RecordVisit) -> web.Response:
    place = (visit.store, visit.collection.name, visit.record_id)
    rules, of_parts = changed_rules(visit, published.current_record(*place).attachments), posted_rule(visit, ".parts")
    if rules or of_parts:
        await in_thread(attaching.change_access, *place, visit.number("seen"), rules, of_parts)
    return visit.go_home("saved")


async def link(visit: RecordVisit) -> web.Response:
    await in_thread(links.add_link, visit.config, visit.store, visit.collection.name, visit.record_id, _link(visit))
    return visit.go_home("saved")


async def unlink(visit: RecordVisit) -> web.Response:
    removed = _link(visit)
    if question := visit.ask_first(N_("Remove the link to %(id)s?"), id=removed.id):
        return question
    await in_thread(links.remove_link, visit.store, visit.collection.name, visit.record_id, removed)
    return visit.go_home("saved")


async def add_children(visit: RecordVisit) -> web.Response:
    config, store, collection = visit.config, visit.store, visit.collection
    parent = published.current_record(store, collection.name, visit.record_id)
    formats = Formats(config, attaching.child_type(config, collection, parent))
    async with received_file(visit) as (intake, path, name):
        taken = await in_thread(intake.take_each, path, name, formats)
        rule = posted_rule(visit)
        made = await in_thread(attaching.add_children, config, store, collection, parent.id, taken, intake.files, rule)
        if not (made or rule):
            raise Refusal(N_("The record's children already have all these files."))
    return visit.go_home("saved")


def _link(visit: RecordVisit) -> Link:
    """A link changes both of its records, so the other must be the librarian's too."""
    other = own_collection(visit, visit.given("collection"))
    return Link(visit.given("relation"), other.name, visit.given("id").strip())
