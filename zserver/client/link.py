"""Connections to one Z39.50 server: reused, with a deadline, and with a bound on replies."""

import asyncio
import contextlib
import os
import unicodedata
from collections.abc import Awaitable, Callable, Iterator
from typing import NamedTuple, TypeVar
from urllib.parse import unquote, urlsplit

from zakros.config.settings.source import SourceSettings
from zakros.model.diagnostics import Diagnostic, codes
from zakros.net.deadline import deadline, without_secrets
from zakros.zserver import ber, charsets
from zakros.zserver.pdu import common, session
from zakros.zserver.pdu.common import Members, Refusal
from zakros.zserver.pdu.session import Init, Negotiation, Option

T = TypeVar("T")

_DEFAULT_PORT = 210
_MOST_LINKS = 16
_MOST_IDLE_LINKS = 4
_IDLE_SECONDS = 60
_MOST_VALUES = 100_000
_LARGEST_PAGE = 4 << 20
_OPTIONS = {Option.SEARCH, Option.PRESENT, Option.SCAN, Option.SORT, Option.NEGOTIATION}
# These concern our access to that server, so our own client must not take them for its own.
_ACCESS = (1, 100, 109, 235, 236, 1011)


class Broken(Diagnostic):
    """The connection failed, or what came over it is no answer."""

    def __init__(self, detail: str) -> None:
        super().__init__("database-offline", detail)


class HungUp(Broken):
    pass


class Address(NamedTuple):
    host: str
    port: int
    databases: list[str]
    credentials: tuple[str, str] | None


def address_of(settings: SourceSettings) -> Address:
    try:
        url = urlsplit(settings.location)
        if url.scheme != "z3950" or not url.hostname:
            raise ValueError
        port = url.port or _DEFAULT_PORT
    except ValueError:
        raise Broken("its address must look like z3950://HOST:PORT/DATABASE") from None
    user, password = settings.user or unquote(url.username or ""), settings.password or unquote(url.password or "")
    databases = [unquote(name) for name in url.path.strip("/").split("+") if name]
    return Address(url.hostname, port, databases or ["Default"], (user, password) if user else None)


def diagnostic_of(refusal: Refusal) -> Diagnostic:
    kind = next((kind for kind, row in codes().items() if row.bib1 == refusal.condition), None)
    if kind and refusal.condition not in _ACCESS:
        return Diagnostic(kind, refusal.addinfo)
    cause = codes()[kind].message if kind and refusal.condition != 100 else f"diagnostic {refusal.condition}"
    return Diagnostic("database-offline", ": ".join(filter(None, (cause, refusal.addinfo))))


class Link:
    """One association. It holds one result set, so any server will do, with named sets or without."""

    agreed: Init
    codec: str | None = None  # of the terms; None where neither the settings nor the server name one

    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter, reply_bytes: int) -> None:
        self.holds: object = None  # stands for the search whose results the server has
        self.expiry: asyncio.TimerHandle | None = None
        self._reader, self._writer = reader, writer
        self._reply_bytes = reply_bytes
        self._framer = ber.Framer()

    async def ask(self, request: bytes, tag: int, read: Callable[[Members], T]) -> T:
        """`tag` is the request's."""
        try:
            self._writer.write(request)
            while (pdu := self._framer.next(self._reply_bytes, _MOST_VALUES)) is None:
                if not (data := await self._reader.read(1 << 18)):
                    raise HungUp("it closed the connection")
                self._framer.feed(data)
            answered, content = ber.parse(pdu, most_values=_MOST_VALUES)
            if answered == common.CLOSE:
                message = session.read_close_message(dict(content))
                raise HungUp(": ".join(filter(None, ("it closed the connection", message))))
            if answered != tag + 1:
                raise Broken("its reply answers another request")
            return read(dict(content))
        except OSError:
            raise HungUp("it closed the connection") from None
        except ber.Malformed as error:
            raise Broken(f"its reply cannot be read: {error}") from None
        except ber.WRONG_SHAPE:
            raise Broken("its reply lacks a part, or has a wrong one") from None

    def encode(self, term: str) -> bytes:
        """Raises where the server's character set lacks a letter."""
        if self.codec in (None, "utf-8"):
            return term.encode(errors="replace")
        composed = unicodedata.normalize("NFC", term)
        encoded = charsets.encode(composed, self.codec)
        if encoded.count(b"&#") > composed.count("&#"):
            raise Diagnostic("malformed-term", f"its character set, {self.codec}, cannot spell {term[:50]}")
        return encoded

    def decode(self, raw: bytes) -> str:
        return charsets.Charset(self.codec or "utf-8", "latin-1").decode(raw)

    def close(self) -> None:
        self._writer.transport.abort()


class Links:
    def __init__(self, settings: SourceSettings, reply_bytes: int) -> None:
        self.settings = settings
        self._reply_bytes = reply_bytes
        self._idle: list[Link] = []  # the one used longest ago is first
        self._turns = asyncio.Semaphore(_MOST_LINKS)

    @property
    def databases(self) -> list[str]:
        return address_of(self.settings).databases

    def deadline(self) -> contextlib.AbstractAsyncContextManager[None]:
        return deadline(self.settings.timeout_seconds, self._passwords())

    def without_password(self, failure: Diagnostic) -> Diagnostic:
        return without_secrets(failure, self._passwords())

    def _passwords(self) -> Iterator[str]:
        yield from (address_of(self.settings).credentials or ())[1:]

    async def use(self, work: Callable[[Link], Awaitable[T]], holding: object = None) -> T:
        """Runs `work` on the idle connection that holds this search, else on any."""
        async with self._turns:
            if link := self._take(holding):
                with contextlib.suppress(HungUp):  # the server may have dropped it while it was idle
                    return await self._run(work, link)
            return await self._run(work, await self._connect())

    def close(self) -> None:
        for link in list(self._idle):
            self._retire(link)

    def _take(self, holding: object) -> Link | None:
        if not self._idle:
            return None
        link = next((link for link in self._idle if holding is not None and link.holds is holding), self._idle[0])
        self._leave_pool(link)
        return link

    async def _run(self, work: Callable[[Link], Awaitable[T]], link: Link) -> T:
        in_step = False  # after a deadline or a broken reply, what comes next may belong to this request
        try:
            result = await work(link)
            in_step = True
            return result
        except Diagnostic as failure:
            in_step = not isinstance(failure, Broken)
            raise
        finally:
            if in_step:
                link.expiry = asyncio.get_running_loop().call_later(_IDLE_SECONDS, self._retire, link)
                self._idle.append(link)
                if len(self._idle) > _MOST_IDLE_LINKS:
                    self._retire(self._idle[0])
            else:
                link.close()

    def _leave_pool(self, link: Link) -> None:
        self._idle.remove(link)
        if link.expiry:
            link.expiry.cancel()

    def _retire(self, link: Link) -> None:
        self._leave_pool(link)
        link.close()

    async def _connect(self) -> Link:
        host, port, _, credentials = address_of(self.settings)
        try:
            link = Link(*await asyncio.open_connection(host, port), self._reply_bytes)
        except (OSError, UnicodeError) as error:
            number = getattr(error, "errno", -1)
            cause = "it cannot be reached" if number is None else "its host name is unknown"
            raise Broken(os.strerror(number).lower() if number and number > 0 else cause) from None
        size = min(self._reply_bytes // 2, _LARGEST_PAGE)
        stated = charsets.codec_of(self.settings.codec) or self.settings.codec
        proposed = session.UTF8 if stated in ("", "utf-8") else self.settings.charset
        init = Init(3, set(_OPTIONS), size, size, credentials, Negotiation([proposed], False))
        try:
            link.agreed = await link.ask(session.init_request(init), common.INIT, session.read_init)
            if not link.agreed.accepted:
                raise Broken("it refuses the login" if credentials else "it refuses the connection, or needs a login")
        except BaseException:
            link.close()
            raise
        selected = link.agreed.negotiation.charsets if link.agreed.negotiation else []
        link.codec = stated or next(map(charsets.codec_of, selected), None)
        return link
