"""Gives the broker a client for each kind of server, since it may not import the protocols itself."""

from zakros.config.settings.limits import Limits
from zakros.config.settings.source import SourceSettings
from zakros.search.remote.connection import Server


def dial(settings: SourceSettings, limits: Limits) -> Server:
    """It makes no connection yet. The clients are imported late, because most libraries need none."""
    if settings.kind == "z3950":
        from zakros.zserver.client.source import Z3950Server

        return Z3950Server(settings, limits)
    from zakros.sru.client.servers import ReplicaOrigin, SruServer, ZakrosNode

    if settings.kind == "zakros":
        return ZakrosNode(settings, limits)
    return ReplicaOrigin(settings, limits) if settings.kind == "replica" else SruServer(settings, limits)
