"""What `zakros connect` tries at a server: searches for its own records, as a reader would make them."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from unicodedata import normalize

from zakros.app.clients import dial
from zakros.app.sources.configuring import save_source
from zakros.app.workspace import Workspace
from zakros.config.settings.source import SourceSettings
from zakros.model.dates import year_of
from zakros.model.description import Description
from zakros.model.diagnostics import Diagnostic
from zakros.model.query import ANYTHING, MASK_MANY, Clause, Everything, Match, Query, Years
from zakros.model.record import Record
from zakros.model.source import Requester, Search, Source
from zakros.net.blocking import run_to_end

_WAYS_TO_RECORDS: tuple[Query, ...] = (Everything(), *(Clause(ANYTHING, word) for word in ("history", "2000", "de")))
_SAMPLE = 50
_WORD = r"(?<!\S)[A-Za-z]{4,}(?=[\s,.]|$)"
_FOREIGN_WORD = r"(?<!\S)[^\W\d]+[^\W\x00-\x7f][^\W\d]{2,}(?=[\s,.]|$)"
_BEYOND_ASCII = "letters outside ASCII"
_OTHER_CHARSETS = ("marc-8", "iso-8859-1")


def try_searches(workspace: Workspace, name: str) -> list[str]:
    """Lines that say what works. If the server takes another character set than UTF-8, that is saved too."""
    settings = workspace.config.collection(name).settings.source
    if settings is None or settings.kind == "zakros":
        return []

    async def lines() -> list[str]:
        directory = workspace.directory()
        try:
            return await _report(workspace, name, settings, directory.open([name], Requester(everywhere=True)))
        finally:
            await directory.remotes.close()

    return run_to_end(lines())


async def _report(workspace: Workspace, name: str, settings: SourceSettings, source: Source) -> list[str]:
    try:
        records = await _some_records(source)
    except Diagnostic as failure:
        return [f"no searches were tried, because it gave no record: {failure}"]
    working, lines = ["fetching records"], []
    for what, query in _trials(records, source.describe()):
        try:
            fault = await _fault(source, query) if query else "it tells of no such access point"
        except Diagnostic as failure:
            lines.append(f"the trial ended at {what}: {failure.detail}")
            break
        if fault and query and what == _BEYOND_ASCII and (charset := await _charset(workspace, settings, query)):
            save_source(workspace, name, replace(settings, charset=charset))
            working.append(f"{what} (in {charset}, which is now its charset)")
        elif fault:
            lines.append(f"does not work: {what} ({fault})")
        else:
            working.append(what)
    return [f"works: {', '.join(working)}", *lines]


async def _some_records(source: Source) -> list[Record]:
    failure = Diagnostic("partial-result", "a few common words find nothing")
    for query in _WAYS_TO_RECORDS:
        try:
            hits = await (await source.search(Search(query))).fetch(0, _SAMPLE)
        except Diagnostic as refusal:
            if (failure := refusal).kind == "database-offline":
                break
            continue
        if records := [record for _, record in hits if isinstance(record, Record)]:
            return records
        failure = next((record for _, record in hits if isinstance(record, Diagnostic)), failure)
    raise failure


def _trials(records: list[Record], description: Description) -> Iterator[tuple[str, Query | None]]:
    """Each should find one of these records. What none of them can show is left out."""

    def first(field: str, pattern: str) -> str:
        values = (value for record in records for value in record.fields.get(field, ()) if value)
        return next(
            (found[0] for value in values if (found := re.search(pattern, normalize("NFC", value[0].text)))), ""
        )

    one, two, year = first("title", _WORD), first("title", f"{_WORD} {_WORD}"), year_of(first("date", r"\d{4}"))
    foreign = first("title", _FOREIGN_WORD) or first("author", _FOREIGN_WORD) or first("subject", _FOREIGN_WORD)
    trials: dict[str, Clause | Years | None] = {
        "a word": Clause(ANYTHING, one),
        "several words": Clause(ANYTHING, " ".join(reversed(two.split()))),
        "a phrase": Clause(ANYTHING, two, Match.PHRASE),
        "truncation": Clause(ANYTHING, one and one[:-1] + MASK_MANY),
        "title": Clause("title", one),
        "author": Clause("author", first("author", _WORD)),
        "subject": Clause("subject", first("subject", _WORD)),
        "ISBN": Clause("isbn", first("isbn", r"[\dX-]{10,17}")),
        "language": Clause("language", first("language", r"\w+")),
        "a year": Years("date", year, year) if year else None,
        "a range of years": Years("date", year - 1, year + 1) if year else None,
        _BEYOND_ASCII: Clause(ANYTHING, foreign),
    }
    for what, query in trials.items():
        if isinstance(query, Years) or (query and query.term):
            yield what, query if query.field in description.points else None


async def _fault(source: Source, query: Query) -> str:
    """Empty if it finds something. Raises if the server is out of reach."""
    try:
        results = await source.search(Search(query, ranked=True, by_reader=True))
    except Diagnostic as refusal:
        if refusal.kind == "database-offline":
            raise
        return str(refusal)
    return next((str(why) for _, why in results.failures), "" if results.count else "it misses a record that it has")


async def _charset(workspace: Workspace, settings: SourceSettings, query: Query) -> str | None:
    """One in which the server finds the word, unless its settings name one."""
    for charset in _OTHER_CHARSETS if settings.kind == "z3950" and not settings.charset else ():
        server = dial(replace(settings, charset=charset), workspace.config.limits)
        try:
            with suppress(Diagnostic):
                if (await server.source(None).search(Search(query))).count:
                    return charset
        finally:
            await server.close()
    return None
