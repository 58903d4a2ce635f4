"""One search without a server, for the command line and the Python interface."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from zakros.app.workspace import Workspace
from zakros.config.settings.limits import Limits
from zakros.indexer.engine import EngineUnavailable
from zakros.model.errors import ZakrosError
from zakros.model.record import Record
from zakros.model.results import Failure
from zakros.model.source import Requester, Search, Source
from zakros.net.blocking import run_to_end
from zakros.search.directory import LibraryDirectory
from zakros.search.merged_source import NoneAnswered
from zakros.store.database import waiting_at_most
from zakros.store.embargoes import log_lifted_embargoes
from zakros.store.locking import StoreBusy

_OWNER = Requester(everywhere=True)  # who can read the folder can read every collection


@dataclass
class Page:
    count: int
    records: list[tuple[str, Record]]
    failures: list[Failure]


def search_once(
    workspace: Workspace, text: str, names: Sequence[str], *, pqf: bool = False, start: int = 0, limit: int = 10
) -> Page:
    if start < 0 or limit < 0:
        raise ZakrosError("start and limit cannot be negative")
    limits = workspace.fresh_config().limits
    directory = workspace.directory()
    behind = _update_indexes(workspace, _searched_here(workspace, directory, names))

    async def search() -> Page:
        try:
            await directory.describe_remotes()
            source = directory.open(names, _OWNER)
            return await _page(source, _parsed(text, pqf, source, limits), start, limit, behind)
        finally:
            await directory.remotes.close()

    return run_to_end(search())


def _searched_here(workspace: Workspace, directory: LibraryDirectory, names: Sequence[str]) -> list[str]:
    """The local collections that these names stand for. Refuses a name that stands for nothing."""
    # A collection of a connected node has no file here.
    remote = {name.casefold() for name, one in directory.collections(_OWNER).items() if one.remote}
    given = [name for name in names if name.casefold() != "default"]
    chosen = {workspace.config.collection(name).name for name in given if name.casefold() not in remote}
    everything = len(given) < len(names) or not names
    return [one.name for one in workspace.local_collections() if everything or one.name in chosen]


def _update_indexes(workspace: Workspace, names: Iterable[str]) -> dict[str, EngineUnavailable]:
    """Gives those that stay behind, each with the reason."""
    with suppress(StoreBusy), waiting_at_most(0):  # a search does not wait for a load
        log_lifted_embargoes(workspace.store)
    behind = {}
    for name in names:
        try:
            workspace.update_index(name, wait=False)
        except EngineUnavailable as error:
            behind[name] = error
    return behind


def _parsed(text: str, pqf: bool, source: Source, limits: Limits) -> Search:
    if pqf:
        from zakros.attrsets.pqf import parse as parse_pqf

        return parse_pqf(text, source.describe())
    from zakros.attrsets.cql import parse as parse_cql

    return parse_cql(text, source.describe(), limits)


async def _page(source: Source, request: Search, start: int, limit: int, behind: dict[str, EngineUnavailable]) -> Page:
    def explained(failure: Failure) -> Failure:
        """The library's owner is told what is wrong with a cluster, which a server keeps from its readers."""
        name, diagnostic = failure
        cause = diagnostic.__cause__ or behind.get(name)
        return Failure(name, cause) if isinstance(cause, EngineUnavailable) else failure

    try:
        results = await source.search(request)
    except NoneAnswered as error:
        raise NoneAnswered(list(map(explained, error.failures))) from None
    hits = await results.fetch(start, limit)
    page = Page(results.count, [], list(map(explained, results.failures)))
    for name in sorted(behind.keys() - dict(page.failures).keys()):
        page.failures.append(Failure(name, EngineUnavailable(f"its latest changes. {behind[name].detail}")))
    for name, record in hits:
        if isinstance(record, Record):
            page.records.append((name, record))
        elif Failure(name, record) not in page.failures:
            page.failures.append(Failure(name, record))
    return page
