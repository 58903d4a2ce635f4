"""Requests to the node that a replica follows."""

import base64
import hashlib
import http.client
import time
import urllib.error
import urllib.request
from collections.abc import Iterator
from urllib.parse import quote, unquote, urlencode, urlsplit

from zakros.config.settings.source import SourceSettings
from zakros.model.errors import ZakrosError
from zakros.model.record import StoredFile
from zakros.model.urls import is_on_this_machine

_SLOWEST_BYTES_A_SECOND = 2000
_REFUSALS = {
    401: "the collection needs a login; give a reader's name and password, as in http://NAME:PASSWORD@HOST/...",
    403: "this login may not read the collection",
    404: "it has no such collection or file, or is not a Zakros node",
}


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """A redirect would take the password, and the choice of origin, to wherever the reply says."""

    def redirect_request(self, *arguments: object, **options: object) -> None:
        return None


def split_login(url: str) -> tuple[str, str, str]:
    """The address of a collection without its login, and the name and password that it held."""
    try:
        parts = urlsplit(url.strip())
        named = parts.hostname and parts.port != 0
    except ValueError:
        named = False
    if (
        not named
        or parts.scheme not in ("http", "https")
        or parts.path.rstrip("/").split("/")[-2:-1] != ["collections"]
    ):
        # The address is not repeated, because it may hold a password.
        raise ZakrosError("the address to follow must look like http://HOST/collections/NAME")
    address = f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{quote(parts.path.rstrip('/'), safe='/%')}"
    return address, unquote(parts.username or ""), unquote(parts.password or "")


class Origin:
    def __init__(self, source: SourceSettings) -> None:
        self.url, user, password = split_login(source.location)
        login = f"{source.user or user}:{source.password or password}".encode()
        self._headers = {"Authorization": f"Basic {base64.b64encode(login).decode()}"} if login != b":" else {}
        self._timeout = source.timeout_seconds
        local = is_on_this_machine(self.url)
        self._opener = urllib.request.build_opener(_NoRedirects, urllib.request.ProxyHandler({} if local else None))

    def changes(self, cursor: str, limit: int) -> bytes:
        too_large = f"its reply is larger than limits.remote_reply_bytes ({limit})"
        return b"".join(self._get("changes?" + urlencode({"cursor": cursor}), limit, too_large))

    def file(self, record_id: str, file: StoredFile) -> Iterator[bytes]:
        """Raises after the last chunk if they are not the file that the record names."""
        wrong = f"the file {file.name!r} of record {record_id!r} does not match its digest"
        hashed = hashlib.sha256()
        for chunk in self._get(f"files/{file.digest}?" + urlencode({"record": record_id}), file.size, wrong):
            hashed.update(chunk)
            yield chunk
        if hashed.hexdigest() != file.digest:
            raise ZakrosError(f"{self.url}: {wrong}")

    def _get(self, path: str, limit: int, too_large: str) -> Iterator[bytes]:
        request = urllib.request.Request(f"{self.url}/{path}", headers=self._headers)
        try:
            with self._opener.open(request, timeout=self._timeout) as response:
                started, size = time.monotonic(), 0
                while chunk := response.read1(1 << 16):
                    if (size := size + len(chunk)) > limit:
                        raise ZakrosError(f"{self.url}: {too_large}")
                    if time.monotonic() - started > self._timeout + size / _SLOWEST_BYTES_A_SECOND:
                        raise TimeoutError("the reply comes too slowly")
                    yield chunk
                if response.length:
                    raise ConnectionError("the reply was cut short")
        except urllib.error.HTTPError as refusal:
            refusal.close()
            reason = _REFUSALS.get(refusal.code, "it refused the request")
            if 300 <= refusal.code < 400:
                target = refusal.headers.get("Location", "")[:200]
                reason = f"it redirects to {target!r}; follow that address, if it is right"
            raise ZakrosError(f"{self.url}: HTTP {refusal.code}: {reason}") from None
        except OSError as error:
            raise ZakrosError(f"{self.url}: no answer: {getattr(error, 'reason', error)}") from None
        except (http.client.HTTPException, ValueError):
            raise ZakrosError(f"{self.url}: the address or the reply is not valid HTTP") from None
