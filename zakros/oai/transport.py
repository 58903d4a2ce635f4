"""Requests to one OAI-PMH provider."""

import threading
import zlib
from collections.abc import Callable
from typing import NamedTuple
from urllib.parse import parse_qsl, quote, unquote, urlencode, urlsplit

from zakros.config.settings.source import SourceSettings
from zakros.model.errors import ZakrosError
from zakros.net.http import HttpClient, HttpError, Redirects, Reply, Request, basic_login
from zakros.net.retries import ask_with_retries

_OAI_ARGUMENTS = ("verb", "metadataPrefix", "set", "from", "until", "identifier", "resumptionToken")


class Address(NamedTuple):
    url: str  # with no user, password or OAI-PMH argument
    user: str
    password: str
    set: str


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
        login = basic_login(source.user or address.user, source.password or address.password)
        self._client = HttpClient(source.timeout_seconds, Redirects.ANYWHERE, login)
        self._reply_bytes, self._warn, self._stop = reply_bytes, warn, stop

    def get(self, arguments: dict[str, str]) -> Reply:
        """The reply after any waits and retries, whatever its status."""
        url = f"{self.url}{'&' if '?' in self.url else '?'}{urlencode(arguments, quote_via=quote)}"
        request = Request(url, self._reply_bytes)
        try:
            reply = ask_with_retries(self._client, request, lambda line: self._warn(f"{self.url}: {line}"), self._stop)
        except HttpError as error:
            raise ZakrosError(f"{self.url}: {error}") from None
        return reply._replace(body=self._unzipped(reply.body)) if reply.body.startswith(b"\x1f\x8b") else reply

    def _unzipped(self, body: bytes) -> bytes:
        """Some providers compress without saying so."""
        try:
            body = zlib.decompressobj(wbits=31).decompress(body, self._reply_bytes + 1)
        except zlib.error:
            raise ZakrosError(f"{self.url}: its compressed reply is damaged") from None
        if len(body) > self._reply_bytes:
            raise ZakrosError(f"{self.url}: a reply is over {self._reply_bytes} bytes (limits.remote_reply_bytes)")
        return body
