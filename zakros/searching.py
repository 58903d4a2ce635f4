"""One search without a server, for the command line and the Python interface."""

from collections.abc import Sequence
from dataclasses import dataclass

from broker.merged_source import NoneAnswered
from catalog.errors import ZakrosError
from catalog.record import Record
from catalog.source import Failure, Reader
from indexer.engine import EngineUnavailable
from zakros.blocking import run_to_end
from zakros.workspace import Workspace

_OWNER = Reader(everywhere=True)  # who can read the folder can read every collection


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
    config = workspace.fresh_config()
    directory = workspace.directory()
    remote = {name.casefold() for name, one in directory.collections(_OWNER).items() if one.remote}
    # A collection of a connected node has no file here.
    given = [name for name in names if name.casefold() != "default"]
    chosen = {name if name.casefold() in remote else config.collection(name).name for name in given}
    behind = _update_indexes(workspace, chosen)

    def explained(failure: Failure) -> Failure:
        """The library's owner is told what is wrong with a cluster, which a server keeps from its readers."""
        name, diagnostic = failure
        cause = diagnostic.__cause__ or behind.get(name)
        return Failure(name, cause) if isinstance(cause, EngineUnavailable) else failure

    async def search() -> Page:
        await directory.describe_remotes()
        source = directory.open(names, _OWNER)
        if pqf:
            from attrsets.pqf import parse as parse_pqf

            request = parse_pqf(text, source.describe())
        else:
            from attrsets.cql import parse as parse_cql

            request = parse_cql(text, source.describe(), config.limits)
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

    async def search_and_hang_up() -> Page:
        try:
            return await search()
        finally:
            await directory.remotes.close()

    return run_to_end(search_and_hang_up())


def _update_indexes(workspace: Workspace, chosen: set[str]) -> dict[str, EngineUnavailable]:
    """Gives those that stay behind, each with the reason."""
    behind = {}
    for collection in workspace.local_collections():
        if not chosen or collection.name in chosen:
            try:
                workspace.update_index(collection.name, wait=False)
            except EngineUnavailable as error:
                behind[collection.name] = error
    return behind
