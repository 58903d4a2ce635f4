"""One harvest: the pages to ask for, given how far the last one came."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from zakros.model.errors import ZakrosError, suggestion
from zakros.oai.client import Client, Identity, Page
from zakros.oai.protocol import OaiError, datestamp

# A provider may date a change a moment before it shows it, so each harvest reaches back into the one before.
OVERLAP_SECONDS = 30
_MOST_RESTARTS = 3
_MOST_PAGES_WITHOUT_NEWS = 100


@dataclass(frozen=True)
class Progress:
    """It is stored with each page's records. `since` and `began` are by the provider's clock."""

    url: str
    set: str = ""
    prefix: str = ""
    since: int | None = None  # all changes before this second are copied
    began: int | None = None  # the unfinished list
    token: str = ""  # of its next page
    finished: float | None = None  # the last complete harvest


def pages(
    client: Client, identity: Identity, progress: Progress, warn: Callable[[str], object]
) -> Iterator[tuple[Page, Progress]]:
    """Each page, with the progress that holds once it is loaded."""
    resumed, restarts, without_news = bool(progress.token), 0, 0
    seen: set[int] = set()
    while True:
        if progress.token:
            try:
                page = client.list_records({"resumptionToken": progress.token})
            except ZakrosError as error:
                # Providers refuse a token from long ago in many ways.
                expired = resumed or (isinstance(error, OaiError) and error.code == "badResumptionToken")
                if not expired or restarts == _MOST_RESTARTS:
                    raise
                # From its start, because a list need not be in the order of its datestamps.
                warn(f"{error}; beginning the list again")
                progress, resumed, restarts, seen = replace(progress, token=""), False, restarts + 1, set()
                continue
            resumed = False
        else:
            page, prefix = _first_page(client, identity, progress)
            began = int(time.time()) - 86400 if page.time is None else page.time
            progress = replace(progress, prefix=prefix, began=began)
        if not page.token:
            yield page, replace(progress, since=progress.began, began=None, token="", finished=time.time())
            return
        # Not by token: a provider that keeps the place itself may give the same one for every page.
        content = hash(tuple(record.findtext("{*}header/{*}identifier") for record in page.records))
        without_news = without_news + 1 if content in seen else 0
        if without_news > (2 if page.records else _MOST_PAGES_WITHOUT_NEWS):
            raise ZakrosError(f"{client.url}: its list never ends: the same pages come again and again")
        seen.add(content)
        progress = replace(progress, token=page.token)
        yield page, progress


def _first_page(client: Client, identity: Identity, progress: Progress) -> tuple[Page, str]:
    """With the prefix that it came in. That stays unchosen until a record has come."""
    selection = {"set": progress.set} if progress.set else {}
    if progress.prefix:
        return _changes(client, identity, {"metadataPrefix": progress.prefix, **selection}, progress), progress.prefix
    *richer, simplest = client.readable_prefixes()
    for prefix in richer:  # a format may be offered for only some sets, or be out of order
        try:
            page = client.list_records({"metadataPrefix": prefix, **selection})
        except OaiError:
            continue
        if page.records or page.token:
            return page, prefix
    page = client.list_records({"metadataPrefix": simplest, **selection})
    if page.records or page.token:
        return page, simplest
    if progress.set and progress.set not in (specs := list(client.set_specs())):
        raise ZakrosError(f"{client.url} shows no set {progress.set}; {suggestion(progress.set, specs)[:300]}")
    return page, ""


def _changes(client: Client, identity: Identity, arguments: dict[str, str], progress: Progress) -> Page:
    if progress.since is None:
        return client.list_records(arguments)
    start = datestamp(progress.since - OVERLAP_SECONDS)
    if identity.counts_seconds:
        try:
            return client.list_records({**arguments, "from": start})
        except OaiError as error:
            if error.code != "badArgument":  # some declare seconds and take only days
                raise
    return client.list_records({**arguments, "from": start[:10]})
