"""HTTP to one SRU server: with a deadline, a bound on replies, and the password kept to that server."""

import asyncio
import base64
import contextlib
import os
from collections.abc import AsyncIterator, Mapping

import aiohttp
from yarl import URL

from zakros.config.settings.source import SourceSettings
from zakros.model.diagnostics import Diagnostic

_LONGEST_GET = 2000  # servers and proxies cut longer addresses short
_REDIRECTS = 3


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
        user, password = settings.user or url.user or "", settings.password or url.password or ""
        token = base64.b64encode(f"{user}:{password}".encode()).decode()
        self.url = url.with_user(None) if url.host else url
        self._secrets = [token, password] if password else []
        self._headers = {"User-Agent": "Zakros", **({"Authorization": f"Basic {token}"} if user else {})}
        self._seconds = settings.timeout_seconds
        self._reply_bytes = reply_bytes
        self._session: aiohttp.ClientSession | None = None

    @contextlib.asynccontextmanager
    async def deadline(self) -> AsyncIterator[None]:
        """For one whole operation, however many requests it takes. Any failure leaves as a Diagnostic."""
        try:
            async with asyncio.timeout(self._seconds):
                yield
        except TimeoutError:
            raise Diagnostic("database-offline", f"no answer in {self._seconds:g} s") from None
        except Diagnostic as failure:
            raise self.without_secrets(failure) from None

    def without_secrets(self, failure: Diagnostic) -> Diagnostic:
        """A server may repeat the credentials in what it says."""
        detail = failure.detail
        for secret in self._secrets:
            detail = detail.replace(secret, "***")
        return Diagnostic(failure.kind, detail[:500])

    async def ask(self, url: URL, parameters: Mapping[str, str | int]) -> bytes:
        if url.scheme not in ("http", "https") or not url.host:
            raise Diagnostic("database-offline", "its address must start with http:// or https://")
        try:
            whole = url.update_query(parameters)
            long = len(whole.raw_query_string) > _LONGEST_GET
            return await self._follow(url if long else whole, parameters if long else None)
        except aiohttp.ClientSSLError:
            raise Diagnostic("database-offline", "its TLS certificate or connection is not sound") from None
        except aiohttp.ClientConnectorError as error:
            cause = os.strerror(error.errno) if (error.errno or 0) > 0 else "its host name is unknown"  # type: ignore[arg-type]
            raise Diagnostic("database-offline", cause.lower()) from None
        except (aiohttp.ClientConnectionError, OSError):
            raise Diagnostic("database-offline", "it closed the connection") from None
        except (aiohttp.ClientError, ValueError):
            # These errors quote the address, which may hold a key.
            raise BadReply("its reply is not sound HTTP") from None

    async def close(self) -> None:
        session, self._session = self._session, None
        if session:
            await session.close()

    async def _follow(self, url: URL, form: Mapping[str, str | int] | None) -> bytes:
        if self._session is None:
            self._session = aiohttp.ClientSession(
                headers=self._headers, cookie_jar=aiohttp.DummyCookieJar(), timeout=aiohttp.ClientTimeout()
            )
        for _ in range(_REDIRECTS + 1):
            async with self._session.request("POST" if form else "GET", url, data=form, allow_redirects=False) as reply:
                if reply.status not in (301, 302, 303, 307, 308):
                    return await self._body(reply)
                url = self._redirected(url, reply.headers.get("Location", ""))
        raise BadReply("it redirects in a circle")

    def _redirected(self, url: URL, location: str) -> URL:
        target = url.join(URL(location))
        same = (target.scheme, target.port) == (url.scheme, url.port)
        secured = (url.port, target.scheme, target.port) == (80, "https", 443)
        if target.host != self.url.host or not (same or secured):
            raise Diagnostic("database-offline", f"it redirects to another server, {target.host}:{target.port}")
        return target.with_user(None)

    async def _body(self, reply: aiohttp.ClientResponse) -> bytes:
        if reply.status in (401, 403):
            raise Diagnostic("database-offline", f"it refuses the login (HTTP {reply.status})")
        body = bytearray()
        async for chunk in reply.content.iter_chunked(1 << 16):
            body += chunk
            if len(body) > self._reply_bytes:
                raise BadReply(f"its reply is longer than {self._reply_bytes} bytes")
        # Some servers send their diagnostics with an error status.
        if reply.status != 200 and b"info:srw/diagnostic" not in body:
            raise BadReply(f"HTTP {reply.status}")
        return bytes(body)
