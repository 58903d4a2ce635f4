"""Requests to the node that a replica follows."""

import hashlib
import tempfile
from collections.abc import Callable
from functools import partial
from urllib.parse import quote, unquote, urlencode, urlsplit

from zakros.config.settings.source import SourceSettings
from zakros.model.errors import ZakrosError
from zakros.model.record import StoredFile
from zakros.net.http import HttpClient, HttpError, Redirects, Request, TooLong, Unreachable, basic_login
from zakros.store.files import FileStore

_REFUSALS = {
    401: "the collection needs a login; give a reader's name and password, as in http://NAME:PASSWORD@HOST/...",
    403: "this login may not read the collection",
    404: "it has no such collection or file, or is not a Zakros node",
}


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
        login = basic_login(source.user or user, source.password or password)
        # A redirect would take the choice of origin to wherever the reply says.
        self._client = HttpClient(source.timeout_seconds, Redirects.NONE, login)

    def changes(self, cursor: str, limit: int) -> bytes:
        too_large = f"its reply is larger than limits.remote_reply_bytes ({limit})"
        return self._get("changes?" + urlencode({"cursor": cursor}), limit, too_large)

    def copy_file(self, record_id: str, file: StoredFile, files: FileStore) -> None:
        """Stores nothing unless it is the file that the record names."""
        wrong = f"the file {file.name!r} of record {record_id!r} does not match its digest"
        files.folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=files.folder) as copy:
            self._get(f"files/{file.digest}?" + urlencode({"record": record_id}), file.size, wrong, copy.write)
            copy.seek(0)
            if hashlib.file_digest(copy, "sha256").hexdigest() != file.digest:
                raise ZakrosError(f"{self.url}: {wrong}")
            copy.seek(0)
            files.add(iter(partial(copy.read, 1 << 20), b""))

    def _get(self, path: str, limit: int, too_large: str, sink: Callable[[bytes], object] | None = None) -> bytes:
        try:
            status, headers, body = self._client.ask_and_wait(Request(f"{self.url}/{path}", limit, sink=sink))
        except TooLong:
            raise ZakrosError(f"{self.url}: {too_large}") from None
        except HttpError as error:
            raise ZakrosError(f"{self.url}: {'no answer: ' * isinstance(error, Unreachable)}{error}") from None
        if status == 200:
            return body
        reason = _REFUSALS.get(status, "it refused the request")
        if 300 <= status < 400:
            reason = f"it redirects to {headers.get('Location', '')[:200]!r}; follow that address, if it is right"
        raise ZakrosError(f"{self.url}: HTTP {status}: {reason}")
