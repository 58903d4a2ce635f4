"""`zakros connect`: finds out what kind of server an address names, and makes it a collection."""

import asyncio
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from urllib.parse import unquote, urlsplit

from zakros.app.clients import dial
from zakros.app.sources.configuring import save_source
from zakros.app.wording import counted
from zakros.app.workspace import Workspace
from zakros.config.configuration import check_collection_name
from zakros.config.settings.limits import Limits
from zakros.config.settings.source import SourceSettings
from zakros.model.description import Description
from zakros.model.diagnostics import Diagnostic
from zakros.model.errors import ZakrosError
from zakros.net.blocking import run_to_end
from zakros.search.remote.connection import Connection


def source_at(address: str) -> SourceSettings:
    """With the login taken out of the address. A whole Zakros node shows itself only when it is asked."""
    try:
        url = urlsplit(address.strip())
        sound = url.scheme in ("z3950", "http", "https") and url.hostname and url.port != 0
    except ValueError:
        sound = False
    if not sound:
        # The address is not repeated, because it may hold a password.
        raise ZakrosError("the address must look like z3950://HOST:PORT/DATABASE, or start with http:// or https://")
    location = url._replace(netloc=url.netloc.rpartition("@")[2], fragment="").geturl()
    user, password = unquote(url.username or ""), unquote(url.password or "")
    return SourceSettings("z3950" if url.scheme == "z3950" else "sru", location, user=user, password=password)


def connect(workspace: Workspace, name: str, given: SourceSettings) -> str:
    """Gives the name as the library spells it. Nothing is written unless the server answers."""
    check_collection_name(name)
    if known := workspace.config.find(name):
        name, earlier = known.name, known.settings.source
        if workspace.store.count(name) or (earlier and not earlier.searched_live):
            raise ZakrosError(f"{name} holds records in this library; choose another name")
        if earlier:
            given = replace(given, timeout_seconds=earlier.timeout_seconds, every_seconds=earlier.every_seconds)
        if earlier and earlier.location == given.location:
            given = replace(given, encoding=earlier.encoding, charset=earlier.charset, attributes=earlier.attributes)
    limits = workspace.config.limits
    try:
        settings, descriptions = run_to_end(_identified(given, limits))
    except Diagnostic as failure:
        raise ZakrosError(f"cannot connect to {shown(given)}: {_cause(failure)}") from None
    own = f"{workspace.store.node_id}/"
    if settings.kind == "zakros" and any(one.route[0].startswith(own) for one in descriptions):
        raise ZakrosError(f"{shown(given)} is this library itself, or a copy of its folder")
    # First, so that a running server never sees the collection without its fields.
    Connection(workspace.root, name, settings, dial(settings, limits)).keep(descriptions)
    save_source(workspace, name, settings)
    return name


def shown(settings: SourceSettings) -> str:
    """Its address without what may be a password or a key."""
    return re.sub(r"(?<=//)[^/]*@|\?.*", "", settings.location)


def states(workspace: Workspace) -> dict[str, str]:
    """Asks all the connected servers at once, and says of each how it answered."""

    async def state(settings: SourceSettings) -> str:
        try:
            descriptions = await _discovered(settings, workspace.config.limits)
        except Diagnostic as failure:
            return f"cannot be searched: {_cause(failure)}"
        if settings.kind == "zakros":
            return f"answers, with {counted(len(descriptions), 'collection')}"
        return "answers" if descriptions[0].records is None else f"answers, with {descriptions[0].records} records"

    async def all_states() -> dict[str, str]:
        sources = ((name, one.settings.source) for name, one in workspace.config.collections.items())
        live = {name: source for name, source in sources if source and source.searched_live}
        return dict(zip(live, await asyncio.gather(*map(state, live.values())), strict=True))

    return run_to_end(all_states())


async def _identified(given: SourceSettings, limits: Limits) -> tuple[SourceSettings, Sequence[Description]]:
    if given.kind == "sru" and "?" not in given.location:
        node = replace(given, kind="zakros", location=given.location.rstrip("/").removesuffix("/collections"))
        with suppress(Diagnostic):
            return node, await _discovered(node, limits)
    return given, await _discovered(given, limits)


async def _discovered(settings: SourceSettings, limits: Limits) -> Sequence[Description]:
    server = dial(settings, limits)
    try:
        return await server.discover()
    finally:
        await server.close()


def _cause(failure: Diagnostic) -> str:
    return failure.detail if failure.kind == "database-offline" else str(failure)
