"""Gives the broker a client for each kind of server, since it may not import the protocols itself."""

from broker.connection import Server
from catalog.settings.limits import Limits
from catalog.settings.source import SourceSettings


def dial(settings: SourceSettings, limits: Limits) -> Server:
    """It makes no connection yet. The clients are imported late, because most libraries need none."""
    if settings.kind == "z3950":
        from zserver.client import Z3950Server

        return Z3950Server(settings, limits)
    from sru.client_servers import ReplicaOrigin, SruServer, ZakrosNode

    if settings.kind == "zakros":
        return ZakrosNode(settings, limits)
    return ReplicaOrigin(settings, limits) if settings.kind == "replica" else SruServer(settings, limits)
