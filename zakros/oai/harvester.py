"""One harvest: the lists and pages to ask for, given how far the last one came.

An item need not have the richest format. So the list in that format is followed by that of all identifiers, and
then by the lists in poorer formats, for as long as some item has no record.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from zakros.model.errors import ZakrosError, suggestion
from zakros.oai.client import SIMPLEST, Client, Identity, Page
from zakros.oai.protocol import OaiError, datestamp

IDENTIFIERS = "(identifiers)"  # among the prefixes of a harvest's lists; the verb is ListIdentifiers
_MOST_RESTARTS = 3
_MOST_PAGES_WITHOUT_NEWS = 100


@dataclass(frozen=True)
class Progress:
    """It is stored with each page's records. `since` and `began` are by the provider's clock."""

    url: str
    set: str = ""
    prefix: str = ""  # the richest in which the provider had records
    since: int | None = None  # all changes before this second are copied
    finished: float | None = None  # the last complete harvest
    finished_full: float | None = None  # the last that read everything
    # The rest is of the harvest under way.
    began: int | None = None
    run: str = ""
    full: bool = False
    lists: Sequence[str] = ()  # the present one and those after it
    token: str = ""  # of the present list's next page
    received: int = 0  # items of that list
    announced: int = 0  # its size, if the provider tells
    doubt: str = ""  # why the lists so far may lack items
    has_all_identifiers: bool = False
    richest_was_short: bool = False  # so an item that it lacked may still have that format

    @property
    def is_under_way(self) -> bool:
        return bool(self.lists or self.token)

    def afresh(self, run: str, full: bool) -> "Progress":
        return Progress(self.url, self.set, self.prefix, self.since, self.finished, self.finished_full, None, run, full)


class Harvest:
    def __init__(self, client: Client, identity: Identity, overlap: float, warn: Callable[[str], object]) -> None:
        """It reaches `overlap` seconds into the last harvest, as a provider may show a change long after its date."""
        self._client, self._identity, self._overlap, self._warn = client, identity, overlap, warn

    def pages(self, progress: Progress, some_lack_a_record: Callable[[], bool]) -> Iterator[tuple[str, Page, Progress]]:
        """Each page with its list's prefix, and the progress that holds once it is loaded."""
        first = None
        if progress.token:  # an earlier release noted no lists
            progress = replace(progress, lists=progress.lists or [progress.prefix])
        elif not progress.lists:
            first, progress = self._begin(progress)
        while progress.lists:
            if progress.has_all_identifiers and not progress.token and not some_lack_a_record():
                break
            prefix = progress.lists[0]
            for page, progress in self._list(progress, first):  # noqa: B020
                yield prefix, page, progress
            first = None
        now = time.time()
        done = replace(progress, since=progress.began, began=None, lists=(), finished=now)
        if progress.full or progress.since is None:
            done = replace(done, finished_full=now)
        yield "", Page([], "", None, None), done

    def _begin(self, progress: Progress) -> tuple[Page, Progress]:
        """The prefix stays unchosen until a record has come, and is then kept."""
        prefixes = [SIMPLEST] if progress.prefix == SIMPLEST else self._client.readable_prefixes()
        if prefix := progress.prefix:
            page = self._first_page(prefix, progress)
        else:
            page, prefix = self._in_richest_format(prefixes, progress)
        poorer = prefixes[prefixes.index(prefix) + 1 :] if prefix in prefixes else prefixes
        lists = [prefix, IDENTIFIERS, *poorer] if prefix and poorer else [prefix or SIMPLEST]
        began = int(time.time()) - 86400 if page.time is None else page.time
        return page, replace(progress, prefix=prefix, began=began, lists=lists)

    def _in_richest_format(self, prefixes: list[str], progress: Progress) -> tuple[Page, str]:
        for prefix in prefixes:  # a format may be offered for only some sets, or be out of order
            try:
                page = self._first_page(prefix, replace(progress, since=None))
            except OaiError:
                if prefix == SIMPLEST:
                    raise
                continue
            if page.records or page.token:
                return page, prefix
        if progress.set and progress.set not in (specs := list(self._client.set_specs())):
            raise ZakrosError(
                f"{self._client.url} shows no set {progress.set}; {suggestion(progress.set, specs)[:300]}"
            )
        return page, ""

    def _list(self, progress: Progress, page: Page | None) -> Iterator[tuple[Page, Progress]]:
        """The present list, from its first `page` or from the token."""
        prefix, resumed, restarts, without_news = progress.lists[0], bool(progress.token), 0, 0
        in_one_go = not resumed
        seen: set[int] = set()
        while True:
            try:
                page = page or self._next_page(prefix, progress)
            except ZakrosError as error:
                is_refusal = isinstance(error, OaiError)
                if is_refusal and not progress.token and prefix not in (progress.prefix, SIMPLEST):
                    yield Page([], "", None, None), replace(progress, lists=progress.lists[1:])
                    return  # the lists after it have its items
                # Providers refuse a token from long ago in many ways.
                expired = resumed or (isinstance(error, OaiError) and error.code == "badResumptionToken")
                if not expired or restarts == _MOST_RESTARTS:
                    raise
                # From its start, because a list need not be in the order of its datestamps.
                self._warn(f"{error}; beginning the list again")
                progress = replace(progress, token="", received=0, announced=0)
                resumed, in_one_go, restarts, seen = False, True, restarts + 1, set()
                continue
            # Not by token: a provider that keeps the place itself may give the same one for every page.
            content = hash(tuple(record.findtext("{*}header/{*}identifier") for record in page.records))
            progress = replace(
                progress,
                received=progress.received + len(page.records) * (content not in seen),
                announced=max(progress.announced, page.list_size or 0),
            )
            if not page.token:
                yield page, _after_list(progress, page, in_one_go)
                return
            without_news = without_news + 1 if content in seen else 0
            if without_news > (2 if page.records else _MOST_PAGES_WITHOUT_NEWS):
                raise ZakrosError(f"{self._client.url}: its list never ends: the same pages come again and again")
            seen.add(content)
            progress = replace(progress, token=page.token)
            yield page, progress
            page, resumed = None, False

    def _next_page(self, prefix: str, progress: Progress) -> Page:
        if progress.token:
            return self._client.list_page({"resumptionToken": progress.token}, prefix == IDENTIFIERS)
        return self._first_page(prefix, progress)

    def _first_page(self, prefix: str, progress: Progress) -> Page:
        headers_only = prefix == IDENTIFIERS
        arguments = {"metadataPrefix": SIMPLEST if headers_only else prefix}
        arguments |= {"set": progress.set} if progress.set else {}
        if progress.since is None or progress.full:
            return self._client.list_page(arguments, headers_only)
        start = datestamp(max(0, progress.since - self._overlap))
        if self._identity.counts_seconds:
            try:
                return self._client.list_page({**arguments, "from": start}, headers_only)
            except OaiError as error:
                if error.code != "badArgument":  # some declare seconds and take only days
                    raise
        return self._client.list_page({**arguments, "from": start[:10]}, headers_only)


def _after_list(progress: Progress, last_page: Page, in_one_go: bool) -> Progress:
    """Every item has oai_dc, so a list in that format decides whether the harvest has met them all."""
    prefix, *rest = progress.lists
    after = replace(progress, lists=rest, token="", received=0, announced=0)
    if prefix == progress.prefix:
        after = replace(after, richest_was_short=progress.received < progress.announced)
    if prefix not in (IDENTIFIERS, SIMPLEST) or progress.has_all_identifiers:
        return after
    doubt = ""
    if progress.received < progress.announced:
        doubt = f"the list ended after {progress.received:,} of the {progress.announced:,} items that it announced"
    elif not progress.received:
        doubt = "the list is empty, as it is while a provider builds its index again"
    elif not progress.announced and not last_page.records:
        doubt = "the list ended with an empty page, and does not tell its size"
    elif not progress.announced and not in_one_go:
        doubt = "the list was interrupted, and does not tell its size"
    is_whole = not doubt or not (progress.received or progress.announced or progress.full or progress.since is None)
    return replace(after, doubt=doubt, has_all_identifiers=is_whole)
