"""HTTP for the harvester: bounded replies, retries, and a password that goes only where it belongs."""

import base64
import http.client
import threading
import time
import urllib.error
import urllib.request
import zlib
from collections.abc import Callable
from email.utils import parsedate_to_datetime
from typing import Any, NamedTuple
from urllib.parse import parse_qsl, quote, unquote, urlencode, urljoin, urlsplit

from zakros.config.settings.source import SourceSettings
from zakros.model.errors import ZakrosError
from zakros.model.urls import is_on_this_machine

LONGEST_WAIT_SECONDS = 600
RETRY_SECONDS = (1, 2, 4)  # after a fault that names no time
_MOST_WAITS = 10
_MOST_REDIRECTS = 5
_OAI_ARGUMENTS = ("verb", "metadataPrefix", "set", "from", "until", "identifier", "resumptionToken")
_URL_CHARACTERS = "/%:@!$&'()*+,;=?"


class Stopped(Exception):
    """The server that runs this harvest is shutting down."""


class Address(NamedTuple):
    url: str  # with no user, password or OAI-PMH argument
    user: str
    password: str
    set: str


class Reply(NamedTuple):
    status: int
    headers: Any
    body: bytes


def address_of(written: str) -> Address:
    """Takes a base URL, or a whole request pasted from a browser."""
    try:
        parts = urlsplit(written.strip())
        if parts.scheme not in ("http", "https") or not parts.hostname or parts.port == 0:
            raise ValueError
    except ValueError:
        # The text is not repeated: where the password stands in a malformed URL is unknown.
        raise ZakrosError("an OAI-PMH provider's address must look like https://example.org/oai") from None
    pairs = parse_qsl(parts.query, keep_blank_values=True)
    query = urlencode([pair for pair in pairs if pair[0] not in _OAI_ARGUMENTS])
    url = parts._replace(netloc=parts.netloc.rpartition("@")[2], query=query, fragment="").geturl()
    return Address(url, unquote(parts.username or ""), unquote(parts.password or ""), dict(pairs).get("set", ""))


class Transport:
    def __init__(
        self, source: SourceSettings, reply_bytes: int, warn: Callable[[str], object], stop: threading.Event
    ) -> None:
        address = address_of(source.location)
        self.url = address.url
        user, password = source.user or address.user, source.password or address.password
        self._authorization = user and "Basic " + base64.b64encode(f"{user}:{password}".encode()).decode()
        self._timeout, self._reply_bytes, self._warn, self._stop = source.timeout_seconds, reply_bytes, warn, stop
        # Only these handlers: no file: or ftp:, and statuses and redirects are ours to judge.
        self._opener = urllib.request.OpenerDirector()
        self._opener.add_handler(urllib.request.HTTPHandler())
        self._opener.add_handler(urllib.request.HTTPSHandler())
        if not is_on_this_machine(self.url):
            self._opener.add_handler(urllib.request.ProxyHandler())

    def get(self, arguments: dict[str, str]) -> Reply:
        """The reply after any waits and retries, whatever its status."""
        url = f"{self.url}{'&' if '?' in self.url else '?'}{urlencode(arguments, quote_via=quote)}"
        retries, waits = iter(RETRY_SECONDS), 0
        while True:
            self._pause(0)
            try:
                reply = self._following_redirects(url)
            except (OSError, http.client.HTTPException, zlib.error, ValueError) as error:
                cause, seconds = _cause(error), next(retries, None)
                if seconds is None:
                    raise ZakrosError(f"{self.url}: {cause}") from None
            else:
                if reply.status < 500 and reply.status != 429:
                    return reply
                cause, asked = f"HTTP {reply.status}", _retry_after(reply.headers.get("Retry-After"))
                waits += 1
                if asked is not None and (asked > LONGEST_WAIT_SECONDS or waits > _MOST_WAITS):
                    raise ZakrosError(f"{self.url} is busy ({cause}) and asks for a wait of {asked} s; try again later")
                if (seconds := next(retries, None) if asked is None else asked) is None:
                    return reply
            self._warn(f"{self.url}: {cause}; trying again in {seconds} s")
            self._pause(seconds)

    def _pause(self, seconds: float) -> None:
        if self._stop.wait(seconds):
            raise Stopped

    def _following_redirects(self, url: str) -> Reply:
        for _ in range(_MOST_REDIRECTS + 1):
            reply = self._once(url)
            if reply.status not in (301, 302, 303, 307, 308) or "Location" not in reply.headers:
                return reply
            url = urljoin(url, reply.headers["Location"])
            if urlsplit(url).scheme not in ("http", "https"):
                raise ZakrosError(f"{self.url} redirects to an address that is not http or https")
        raise ZakrosError(f"{self.url} redirects more than {_MOST_REDIRECTS} times")

    def _once(self, url: str) -> Reply:
        headers = {"User-Agent": "Zakros", "Accept-Encoding": "gzip"}
        if self._authorization and _same_site(self.url, url):
            headers["Authorization"] = self._authorization
        parts = urlsplit(url)
        path, query = quote(parts.path, _URL_CHARACTERS), quote(parts.query, _URL_CHARACTERS)
        url = parts._replace(netloc=parts.netloc.rpartition("@")[2], path=path, query=query).geturl()
        with self._opener.open(urllib.request.Request(url, headers=headers), timeout=self._timeout) as response:
            return Reply(response.status, response.headers, self._body(response))

    def _body(self, response: http.client.HTTPResponse) -> bytes:
        deadline = time.monotonic() + 5 * self._timeout  # the socket's timeout alone would let a reply drip for ever
        body = bytearray()
        while len(body) <= self._reply_bytes and (chunk := response.read1(1 << 16)):
            body += chunk
            self._pause(0)
            if time.monotonic() > deadline:
                raise TimeoutError
        if len(body) <= self._reply_bytes and response.length:
            raise http.client.IncompleteRead(b"")
        if len(body) <= self._reply_bytes and body.startswith(b"\x1f\x8b"):
            body = bytearray(zlib.decompressobj(wbits=31).decompress(body, self._reply_bytes + 1))
        if len(body) > self._reply_bytes:
            raise ZakrosError(f"{self.url}: a reply is over {self._reply_bytes} bytes (limits.remote_reply_bytes)")
        return bytes(body)


def _same_site(configured: str, url: str) -> bool:
    """The same server, or its move from http to https."""
    one, other = urlsplit(configured), urlsplit(url)
    return (one.hostname, one.port) == (other.hostname, other.port) and other.scheme in (one.scheme, "https")


def _retry_after(written: str | None) -> int | None:
    """In seconds. The header gives those, or a date."""
    try:
        if written and written.strip().isdecimal():
            return int(written)
        return max(0, int(parsedate_to_datetime(written or "").timestamp() - time.time()) + 1)
    except (ValueError, OverflowError):
        return None


def _cause(error: object) -> str:
    if isinstance(error, urllib.error.URLError):
        error = error.reason
    if isinstance(error, TimeoutError):
        return "no answer in time (source.timeout_seconds)"
    if isinstance(error, http.client.HTTPException | zlib.error):
        return "the reply is cut short or is not HTTP"
    return getattr(error, "strerror", None) or str(error)
