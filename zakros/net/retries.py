"""Asking again after a passing fault, and waiting as long as a busy server asks."""

import threading
import time
from collections.abc import Callable
from email.utils import parsedate_to_datetime

from zakros.net.http import HttpClient, HttpError, Reply, Request, Unreachable

LONGEST_WAIT_SECONDS = 600
RETRY_SECONDS = (1, 2, 4)  # after a fault that names no time
_MOST_WAITS = 10


class Stopped(Exception):
    """The server that runs this work is shutting down."""


def ask_with_retries(
    client: HttpClient, request: Request, warn: Callable[[str], object], stop: threading.Event
) -> Reply:
    """The reply after any waits and retries, whatever its status. It blocks, and raises HttpError or Stopped."""
    retries, waits = iter(RETRY_SECONDS), 0
    seconds: int | None = 0
    while not stop.wait(seconds):
        try:
            reply = client.ask_and_wait(request)
        except Unreachable as error:
            cause, seconds = str(error), next(retries, None)
            if seconds is None:
                raise
        else:
            if reply.status < 500 and reply.status != 429:
                return reply
            cause, asked = f"HTTP {reply.status}", _retry_after(reply.headers.get("Retry-After"))
            waits += 1
            if asked is not None and (asked > LONGEST_WAIT_SECONDS or waits > _MOST_WAITS):
                raise HttpError(f"it is busy ({cause}) and asks for a wait of {asked} s; try again later")
            if (seconds := next(retries, None) if asked is None else asked) is None:
                return reply
        warn(f"{cause}; trying again in {seconds} s")
    raise Stopped


def _retry_after(written: str | None) -> int | None:
    """In seconds. The header gives those, or a date."""
    try:
        if written and written.strip().isdecimal():
            return int(written)
        return max(0, int(parsedate_to_datetime(written or "").timestamp() - time.time()) + 1)
    except (ValueError, OverflowError):
        return None
