"""The one HTTP client: bounded replies, checked redirects, and a password that goes only to its own server."""

import base64
import os
import time
import urllib.request
from collections.abc import Callable, Mapping
from enum import Enum, auto
from typing import NamedTuple

import aiohttp
from yarl import URL

from zakros.net.blocking import run_to_end

_MOST_REDIRECTS = 5
_REDIRECTING = (301, 302, 303, 307, 308)
_SLOWEST_BYTES_A_SECOND = 2000  # a time-out on each read alone would let a reply drip for ever
_THIS_MACHINE = ("localhost", "127.0.0.1", "::1")


class HttpError(Exception):
    """Its text is the cause, as in "connection refused". It never quotes the address, which may hold a key."""


class Unreachable(HttpError):
    """No whole reply came. Another try may get one."""


class Unsound(Unreachable):
    """What came is not HTTP, or is cut short."""


class TooLong(HttpError):
    pass


class Redirects(Enum):
    NONE = auto()  # the reply is given as it is
    SAME_SERVER = auto()
    ANYWHERE = auto()  # without the login, once it leaves the server


class Reply(NamedTuple):
    status: int
    headers: Mapping[str, str]
    body: bytes


class Request(NamedTuple):
    """A POST if it has `data`. With `sink`, a successful reply's body goes there in pieces instead of into memory."""

    url: URL | str
    most_bytes: int
    data: bytes | Mapping[str, str | int] | None = None
    headers: Mapping[str, str] = {}
    sink: Callable[[bytes], object] | None = None


def basic_login(user: str, password: str) -> str:
    """The value of an Authorization header; empty for no login."""
    return f"Basic {base64.b64encode(f'{user}:{password}'.encode()).decode()}" if user or password else ""


class HttpClient:
    """For one server. `timeout_seconds` bounds each silence; `by_proxy` honours http_proxy and its like."""

    def __init__(
        self, timeout_seconds: float, redirects: Redirects, authorization: str = "", by_proxy: bool = True
    ) -> None:
        self._seconds, self._redirects = timeout_seconds, redirects
        self._authorization, self._by_proxy = authorization, by_proxy
        self._session: aiohttp.ClientSession | None = None

    async def ask(self, request: Request) -> Reply:
        """The reply, whatever its status. Raises HttpError."""
        try:
            return await self._following_redirects(request)
        except TimeoutError:
            raise Unreachable(f"no answer in {self._seconds:g} s") from None
        except aiohttp.ClientSSLError:
            raise Unreachable("its TLS certificate or connection is not sound") from None
        except aiohttp.ClientConnectorError as error:
            number = error.errno or 0
            raise Unreachable(os.strerror(number).lower() if number > 0 else "its host name is unknown") from None
        except (aiohttp.ClientConnectionError, ConnectionError):
            raise Unreachable("it closed the connection") from None
        except (aiohttp.ClientError, ValueError):
            raise Unsound("its reply is cut short or is not sound HTTP") from None

    def ask_and_wait(self, request: Request) -> Reply:
        """`ask` for a caller that is no coroutine, on a connection of its own."""

        async def once() -> Reply:
            try:
                return await self.ask(request)
            finally:
                await self.close()

        return run_to_end(once())

    async def close(self) -> None:
        session, self._session = self._session, None
        if session:
            await session.close()

    async def _following_redirects(self, request: Request) -> Reply:
        url = first = URL(request.url)
        if url.scheme not in ("http", "https") or not url.host:
            raise HttpError("its address must start with http:// or https://")
        for _ in range(_MOST_REDIRECTS + 1):
            async with await self._send(request, url, with_login=_same_server(first, url)) as response:
                location = response.headers.get("Location")
                if response.status not in _REDIRECTING or location is None or self._redirects is Redirects.NONE:
                    return Reply(response.status, response.headers, await self._body(response, request))
            url = url.join(URL(location))
            if url.scheme not in ("http", "https") or not url.host:
                raise HttpError("it redirects to an address that is not http or https")
            if self._redirects is Redirects.SAME_SERVER and not _same_server(first, url):
                raise HttpError(f"it redirects to another server, {url.host}:{url.port}")
        raise HttpError(f"it redirects more than {_MOST_REDIRECTS} times, as if in a circle")

    async def _send(self, request: Request, url: URL, with_login: bool) -> aiohttp.ClientResponse:
        if self._session is None:
            timeout = aiohttp.ClientTimeout(connect=self._seconds, sock_read=self._seconds)
            self._session = aiohttp.ClientSession(cookie_jar=aiohttp.DummyCookieJar(), timeout=timeout)
        login = {"Authorization": self._authorization} if self._authorization and with_login else {}
        return await self._session.request(
            "POST" if request.data else "GET",
            url.with_user(None),
            data=request.data,
            headers={"User-Agent": "Zakros", **login, **request.headers},
            allow_redirects=False,
            proxy=_proxy_for(url) if self._by_proxy else None,
        )

    async def _body(self, response: aiohttp.ClientResponse, request: Request) -> bytes:
        body, size, started = bytearray(), 0, time.monotonic()
        take = request.sink if request.sink and response.status == 200 else body.extend
        async for chunk in response.content.iter_chunked(1 << 16):
            if (size := size + len(chunk)) > request.most_bytes:
                if response.status != 200:  # the status is the answer, however long its page
                    break
                raise TooLong(f"its reply is longer than {request.most_bytes} bytes (limits.remote_reply_bytes)")
            if time.monotonic() - started > self._seconds + size / _SLOWEST_BYTES_A_SECOND:
                raise Unreachable("its reply comes too slowly")
            take(chunk)
        return bytes(body)


def _same_server(first: URL, other: URL) -> bool:
    """Its move from http to https counts as the same."""
    same = (other.scheme, other.port) == (first.scheme, first.port)
    secured = other.scheme == "https" and other.port in (first.port, 443 if first.port == 80 else None)
    return other.host == first.host and (same or secured)


def _proxy_for(url: URL) -> str | None:
    if url.host in _THIS_MACHINE or urllib.request.proxy_bypass(url.host or ""):
        return None
    proxy = urllib.request.getproxies().get(url.scheme)
    return proxy and (proxy if "://" in proxy else f"http://{proxy}")
