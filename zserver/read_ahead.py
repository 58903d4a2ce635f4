"""The first page of a search, made while the search response travels. It is sent at most once."""

import time
from typing import NamedTuple

from zakros.zserver.pdu.present import Form, Page
from zakros.zserver.result_sets import Explained, Found

_MOST_RECORDS = 25
_FRESH_SECONDS = 0.1  # a later Present reads afresh, and so learns of a record deleted meanwhile


class PageAsked(NamedTuple):
    wanted: int
    form: Form
    reserved: int  # bytes of the message that are spoken for


class ReadAhead:
    def __init__(self) -> None:
        self.habit: PageAsked | None = None  # the first page that this client asked of its last search
        self._kept: tuple[Found, PageAsked, Page] | None = None
        self._expires = 0.0

    @property
    def ready(self) -> bool:
        return self._kept is not None

    def keep(self, found: Found, asked: PageAsked, page: Page) -> None:
        self._kept, self._expires = (found, asked, page), time.monotonic() + _FRESH_SECONDS

    def drop(self) -> None:
        """A client that left its page unread gets no more, until it asks for one again."""
        if self._kept:
            self.habit = self._kept = None

    def take(self, found: Found | Explained, asked: PageAsked) -> Page | None:
        """The page kept, if it is the one asked for. It also learns what to read next time."""
        kept, self._kept = self._kept, None
        # A client that knows of few hits asks for just those, which says nothing of its usual page.
        if asked.wanted < found.count or not self.habit or self.habit.form != asked.form:
            self.habit = asked if asked.wanted <= _MOST_RECORDS else None
        if kept is None:
            return None
        made_from, made_for, page = kept
        if made_from is not found or asked[1:] != made_for[1:] or time.monotonic() > self._expires:
            return None
        if asked.wanted == made_for.wanted:
            return page
        # One record asked for alone may be larger than one among others, so only a real record carries over.
        whole_set = min(asked.wanted, made_for.wanted) >= found.count
        return page if whole_set and made_for.wanted > 1 and not (asked.wanted == 1 and page.surrogates) else None
