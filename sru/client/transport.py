"""Requests to one SRU server, whose failures are diagnostics."""

from collections.abc import Mapping
from contextlib import AbstractAsyncContextManager

from yarl import URL

from zakros.config.settings.source import SourceSettings
from zakros.model.diagnostics import Diagnostic
from zakros.net.deadline import deadline, without_secrets
from zakros.net.http import HttpClient, HttpError, Redirects, Request, TooLong, Unsound, basic_login

_LONGEST_GET = 2000  # servers and proxies cut longer addresses short


class BadReply(Diagnostic):
    """The server is there, but what it sent is no answer."""

    def __init__(self, detail: str) -> None:
        super().__init__("database-offline", detail)


class Connection:
    def __init__(self, settings: SourceSettings, reply_bytes: int) -> None:
        try:
            url = URL(settings.location)
        except ValueError:
            url = URL()
        password = settings.password or url.password or ""
        login = basic_login(settings.user or url.user or "", password)
        self.url = url.with_user(None) if url.host else url
        self._secrets = [login.removeprefix("Basic "), password] if password else []
        self._seconds, self._reply_bytes = settings.timeout_seconds, reply_bytes
        self._client = HttpClient(self._seconds, Redirects.SAME_SERVER, login, by_proxy=False)

    def deadline(self) -> AbstractAsyncContextManager[None]:
        return deadline(self._seconds, self._secrets)

    def without_secrets(self, failure: Diagnostic) -> Diagnostic:
        return without_secrets(failure, self._secrets)

    async def ask(self, url: URL, parameters: Mapping[str, str | int]) -> bytes:
        whole = url.update_query(parameters)
        long = len(whole.raw_query_string) > _LONGEST_GET
        request = Request(url, self._reply_bytes, parameters) if long else Request(whole, self._reply_bytes)
        try:
            status, _, body = await self._client.ask(request)
        except (Unsound, TooLong) as error:
            raise BadReply(str(error)) from None
        except HttpError as error:
            raise Diagnostic("database-offline", str(error)) from None
        if status in (401, 403):
            raise Diagnostic("database-offline", f"it refuses the login (HTTP {status})")
        # Some servers send their diagnostics with an error status.
        if status != 200 and b"info:srw/diagnostic" not in body:
            raise BadReply(f"HTTP {status}")
        return body

    async def close(self) -> None:
        await self._client.close()
