"""What `zakros.search.remote.connection` asks of SRU: one database, or all the collections of another Zakros."""

import contextlib
import json
import re
from dataclasses import replace
from typing import Any
from urllib.parse import quote

from yarl import URL

from zakros.config.settings.limits import Limits
from zakros.config.settings.source import SourceSettings
from zakros.model.description import Description
from zakros.model.description_json import description_from_json
from zakros.model.errors import ZakrosError
from zakros.sru.client.source import SruSource, explained
from zakros.sru.client.target import bath_target, zakros_target
from zakros.sru.client.transport import BadReply, Connection
from zakros.sru.protocol import IDS_ONLY

_MOST_COLLECTIONS = 1_000


class SruServer:
    def __init__(self, settings: SourceSettings, limits: Limits) -> None:
        self._connection = Connection(settings, limits.remote_reply_bytes)

    async def discover(self) -> list[Description]:
        connection, url = self._connection, self._connection.url
        async with connection.deadline():
            target = await explained(connection, url) or bath_target()
            if not target.is_zakros:
                await SruSource(connection, url, target).probe()
            elif one := re.fullmatch(r"(.*)/sru/([^/+]+)/?", url.path):
                # One collection of a Zakros describes its fields more fully there than explain can.
                with contextlib.suppress(BadReply):
                    described = await _json(connection, url.with_path(f"{one[1]}/collections/{one[2]}"))
                    return [_description(described, described)]
        return [target.description]

    def source(self, description: Description | None) -> SruSource:
        target = zakros_target(description) if description and description.route else None
        return SruSource(self._connection, self._connection.url, target, description)

    async def close(self) -> None:
        await self._connection.close()


class ZakrosNode:
    """Its location is the node's base URL."""

    def __init__(self, settings: SourceSettings, limits: Limits) -> None:
        self._connection = Connection(settings, limits.remote_reply_bytes)

    async def discover(self) -> list[Description]:
        async with self._connection.deadline():
            listing = await _json(self._connection, self._at("collections"))
            if not isinstance(collections := listing.get("collections"), list):
                raise BadReply("it is not a Zakros node")
            if len(collections) > _MOST_COLLECTIONS:
                raise BadReply(f"it lists over {_MOST_COLLECTIONS} collections")
            return [_description(one, listing) for one in collections]

    def source(self, description: Description | None) -> SruSource:
        if description is None:
            return SruSource(self._connection, self._at("sru"))
        return SruSource(self._connection, self._at(f"sru/{quote(description.name)}"), zakros_target(description))

    async def close(self) -> None:
        await self._connection.close()

    def _at(self, path: str) -> URL:
        return self._connection.url.with_path(f"{self._connection.url.raw_path.rstrip('/')}/{path}", encoded=True)


class ReplicaOrigin(SruServer):
    """Its location ends in `/collections/NAME`. The replica has the records, so they come with only their ids."""

    def source(self, description: Description | None) -> SruSource:
        url = self._connection.url
        path = re.sub(r"/collections/([^/]+)/?$", r"/sru/\1", url.raw_path)
        target = replace(zakros_target(bath_target().description), records=IDS_ONLY)
        return SruSource(self._connection, url.with_path(path, encoded=True), target)


async def _json(connection: Connection, url: URL) -> dict[str, Any]:
    body = await connection.ask(url, {})
    try:
        content = json.loads(body)
        json.dumps(content, ensure_ascii=False).encode()  # JSON can spell half a character, which no page can hold
    except (ValueError, RecursionError):
        content = None
    if not isinstance(content, dict) or not isinstance(content.get("node"), str):
        raise BadReply("it is not a Zakros node")
    return content


def _description(data: Any, reply: dict[str, Any]) -> Description:
    try:
        description = description_from_json(data)
    except ZakrosError as error:
        raise BadReply(str(error)) from None
    if not re.fullmatch(r"[\w-]{1,500}", description.name):
        raise BadReply("it lists a collection under a name that none can have")
    return replace(description, remote=True, route=(f"{reply['node']}/{description.name}", *description.route))
