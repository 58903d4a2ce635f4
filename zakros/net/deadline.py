"""The time limit on one operation at another catalogue server, whatever its protocol."""

import asyncio
import contextlib
from collections.abc import AsyncIterator, Iterable

from zakros.model.diagnostics import Diagnostic

_LONGEST_DETAIL = 500


class NoAnswer(Diagnostic):
    def __init__(self, seconds: float) -> None:
        super().__init__("database-offline", f"no answer in {seconds:g} s")


@contextlib.asynccontextmanager
async def deadline(seconds: float, secrets: Iterable[str]) -> AsyncIterator[None]:
    """For one whole operation, however many requests it takes. Any failure leaves as a Diagnostic."""
    try:
        async with asyncio.timeout(seconds):
            yield
    except TimeoutError:
        raise NoAnswer(seconds) from None
    except Diagnostic as failure:
        raise without_secrets(failure, secrets) from None


def without_secrets(failure: Diagnostic, secrets: Iterable[str]) -> Diagnostic:
    """A server may repeat the credentials in what it says."""
    detail = failure.detail
    for secret in filter(None, secrets):
        detail = detail.replace(secret, "***")
    return Diagnostic(failure.kind, detail[:_LONGEST_DETAIL])
