"""The searchRetrieve operation."""

import asyncio
from collections.abc import Mapping, Sequence
from functools import partial

from zakros.attrsets import cql
from zakros.formats.registry import Schema
from zakros.model.description import Description
from zakros.model.diagnostics import Diagnostic
from zakros.model.presentation import Presentation
from zakros.model.query import ANYTHING, Clause, literal
from zakros.model.results import Hit
from zakros.model.source import Search, Source
from zakros.search.waiting import WaitingLine
from zakros.sru import facets, responses
from zakros.sru.call import Call
from zakros.sru.passages import as_passages
from zakros.sru.protocol import DIAGNOSTIC_SCHEMA, LATEST, PASSAGES, RECORDS, Version
from zakros.sru.record_schemas import FOR_NODES, MARCXML, schema_named
from zakros.store.status_dates import status_day

DEFAULT_PAGE = 10
# Writing this many records takes about as long as handing them to a thread.
_WRITTEN_ON_THE_LOOP = 25
_LARGE_PAGES = WaitingLine()


async def answer(call: Call, source: Source) -> str:
    version, given = call.version, call.parameters
    start = call.number("startRecord", 1, least=1)
    size = min(call.number("maximumRecords", DEFAULT_PAGE, least=0), call.limits.page_records)
    schema = schema_named(given["recordSchema"]) if "recordSchema" in given else MARCXML
    if RECORDS in given:
        schema = FOR_NODES.get(given[RECORDS], schema)
    escaping = call.escaping()
    description = source.describe()
    language, text = _query(call)
    parsed = _parsed(call, language, text, description)
    wanted_facets = facets.requested(call, description) if "facetLimit" in given else []

    pins = call.service.pins
    pages = (call.request.remote, call.collections, text, given.get("sortKeys"))
    as_of = pins.recall((pages, start))
    passages = given.get(RECORDS) == PASSAGES
    search = Search(parsed.query, parsed.ranked, parsed.sort, parsed.language, as_of, call.via, passages=passages)
    results = await source.search(search)
    call.note.hits = results.count

    parts = []
    refusal = None
    if size and start > max(results.count, 1):
        refusal = Diagnostic("start-past-end", start)
        call.note.outcome = refusal.kind
    elif size and results.count and (hits := await results.fetch(start - 1, size)):
        if passages:
            hits = await as_passages(call, hits, parsed.query)
        page = (hits, start, _presentations(call, hits), version, schema, escaping, call.limits.message_bytes)
        if len(hits) <= _WRITTEN_ON_THE_LOOP:
            written = _records(*page)
        else:
            with _LARGE_PAGES.joined(call.limits):
                written = await asyncio.to_thread(_records, *page)
        parts += ["<zs:records>", *written, "</zs:records>"]
        if (following := start + len(written)) <= results.count:
            pins.remember((pages, following), as_of)
            parts.append(f"<zs:nextRecordPosition>{following}</zs:nextRecordPosition>")

    counted = await facets.counted(wanted_facets, results, parsed.language) if wanted_facets else ""
    failures = responses.failures(results.failures)
    # Version 1 has no place of its own for facets.
    extras = (failures, counted) if version is LATEST else (failures + counted, "")
    parts += [responses.diagnostics(version, refusal), responses.extra_data(extras[0]), extras[1]]
    return f"<zs:numberOfRecords>{results.count}</zs:numberOfRecords>{''.join(parts)}"


def refused(call: Call, refusal: Diagnostic) -> str:
    return f"<zs:numberOfRecords>0</zs:numberOfRecords>{responses.diagnostics(call.version, refusal)}"


def _query(call: Call) -> tuple[str, str]:
    """Its language and its text."""
    if "query" not in call.parameters and "x-pquery" in call.parameters:
        return "pqf", call.parameters["x-pquery"]
    return call.parameters.get("queryType", "cql"), call.required("query")


def _parsed(call: Call, language: str, text: str, description: Description) -> Search:
    call.note.detail = text
    if len(text) > call.limits.query_characters:
        raise Diagnostic("query-too-long", call.limits.query_characters)
    if language == "cql":
        search = cql.parse(text, description, call.limits)
    elif language == "pqf":
        from zakros.attrsets import pqf

        search = pqf.parse(text, description)
    elif language == "searchTerms":
        search = Search(Clause(ANYTHING, literal(text)), ranked=True)
    else:
        raise Diagnostic("query-type", language)
    if "sortKeys" in call.parameters:
        return cql.with_sort_keys(search, call.parameters["sortKeys"], description)
    return search


def _presentations(call: Call, hits: Sequence[Hit]) -> dict[str, Presentation]:
    config, base_url = call.config, call.base_url
    presentations = {}
    for name in {hit.collection for hit in hits}:
        collection = config.collections.get(name)
        if collection and not collection.settings.source:
            fields = collection.description.fields
        else:  # another server may have told of more than its file lists
            described = call.service.directory.collections(call.reader).get(name)
            fields = described.fields if described else {}
        day = partial(status_day, call.service.store, name)
        presentations[name] = Presentation(name, config.languages, fields, base_url, status_day=day)
    return presentations


def _records(
    hits: Sequence[Hit],
    start: int,
    presentations: Mapping[str, Presentation],
    version: Version,
    schema: Schema,
    escaping: str,
    room: int,
) -> list[str]:
    """As many as fit in `room`, and at least one. A record that cannot be given leaves a diagnostic in its place."""
    written: list[str] = []
    for position, (collection, record) in enumerate(hits, start):
        try:
            if isinstance(record, Diagnostic):
                raise record
            identifier, data = schema.identifier, schema.write(record, presentations[collection])
        except Diagnostic as refusal:
            identifier, data = DIAGNOSTIC_SCHEMA, responses.diagnostic(version, refusal)
        entry = responses.record(version, identifier, escaping, data, position)
        room -= len(entry) if entry.isascii() else len(entry.encode())
        if room < 0 and written:
            break
        written.append(entry)
    return written
