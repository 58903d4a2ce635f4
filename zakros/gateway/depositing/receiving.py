"""Reads a posted form. A file streams to disk, and only after the form's token has been checked."""

import re
from collections.abc import AsyncIterator, Iterator
from contextlib import ExitStack, asynccontextmanager, contextmanager
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from aiohttp import BodyPartReader, web
from aiohttp.http import HttpProcessingError

from zakros.deposit.files.archives import CHUNK_BYTES
from zakros.deposit.files.intake import Intake, intake, too_large
from zakros.gateway.depositing.visit import Visit, in_thread
from zakros.gateway.site.failures import PageError
from zakros.model.refusal import N_, Refusal

_MOST_PARTS = 1000  # besides the file
_FORM_BYTES = 1 << 16  # what an upload's request may hold besides the file
_UNREADABLE = N_("This request cannot be answered.")


class Received(NamedTuple):
    intake: Intake
    path: Path
    name: str


class FormExpired(Exception):
    """Its token is not this visit's."""


async def read_form(visit: Visit) -> None:
    await read_unchecked(visit)
    if not visit.has_sent_token():
        raise FormExpired


async def read_unchecked(visit: Visit) -> None:
    request = visit.page.request
    with _bad_requests_refused():
        if request.content_type == "multipart/form-data":
            visit.later_parts = await request.multipart()
            visit.upload = await _read_up_to_file(visit)
        else:
            visit.posted.extend((name, str(value)) for name, value in (await request.post()).items())


@asynccontextmanager
async def received_file(visit: Visit) -> AsyncIterator[Received]:
    """The file is gone at the end, with all that was not copied out of the intake."""
    part, limit = visit.upload, visit.config.limits.upload_bytes
    if part is None or not (name := visit.given("name") or _file_name(part)):
        raise Refusal(N_("Choose a file."))
    if (announced := visit.page.request.content_length or 0) > limit + _FORM_BYTES:
        raise too_large(limit)
    if room := visit.room:
        await in_thread(room.check_files, announced)
    folder = ExitStack()
    try:
        incoming = folder.enter_context(intake(visit.config, visit.store))
        if room:
            incoming.check_room = room.check_disk
        path = incoming.files.folder / "upload"
        with path.open("wb") as file, _bad_requests_refused():
            while not part.at_eof():
                chunk = await part.read_chunk(CHUNK_BYTES)
                incoming.check_room(len(chunk))
                await in_thread(file.write, chunk)
                if file.tell() > limit:
                    raise too_large(limit)
            await _read_up_to_file(visit)
        await visit.remember()
        yield Received(incoming, path, name)
    finally:
        await in_thread(folder.close)  # an archive leaves thousands of files to delete


async def _read_up_to_file(visit: Visit) -> BodyPartReader | None:
    size = 0
    for _ in range(_MOST_PARTS):
        part = await visit.later_parts.next() if visit.later_parts else None
        if not isinstance(part, BodyPartReader):
            break
        if _file_name(part) is not None:
            return part
        text = b""
        while not part.at_eof():
            if size + len(text := text + await part.read_chunk()) > _FORM_BYTES:
                raise PageError(400, _UNREADABLE)
        size += len(text)
        visit.posted.add(part.name or "", text.decode(errors="replace"))
    return None


def _file_name(part: BodyPartReader) -> str | None:
    """As browsers write it. aiohttp follows the rules of mail, and so would drop backslashes."""
    header = part.headers.get("Content-Disposition", "")
    if quoted := re.search(r'; *filename="([^"]*)"$', header):
        name: str | None = re.sub(r"%(22|0A|0D)", lambda escape: unquote(escape[0]), quoted[1])
    else:
        name = part.filename
    return name and name.encode(errors="surrogateescape").decode(errors="replace")


@contextmanager
def _bad_requests_refused() -> Iterator[None]:
    try:
        yield
    except web.HTTPRequestEntityTooLarge:
        raise PageError(413, N_("The form holds too much text.")) from None
    # aiohttp tells of a cut or malformed body in all these ways.
    except (ValueError, LookupError, AssertionError, RuntimeError, ConnectionError, HttpProcessingError,
            web.RequestPayloadError):  # fmt: skip
        raise PageError(400, _UNREADABLE) from None
