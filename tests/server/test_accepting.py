import asyncio
import socket
from contextlib import ExitStack

import pytest

from zakros.net.blocking import run_to_end
from zakros.server import accepting
from zakros.server.accepting import Acceptor, Turns


async def shares(workers, running, clients):
    """How many of a group of clients each running worker gets."""
    taken, transports = [0] * running, []

    def protocol_of(worker):
        class Counting(asyncio.Protocol):
            def connection_made(self, transport):
                taken[worker] += 1
                transports.append(transport)

        return Counting

    with ExitStack() as stack:
        port = stack.enter_context(socket.create_server(("127.0.0.1", 0), backlog=clients))
        for _ in range(clients):
            stack.enter_context(socket.create_connection(port.getsockname()))
        turns = Turns.among(workers)[:running]
        acceptors = [Acceptor(port.dup(), protocol_of(worker), own) for worker, own in enumerate(turns)]
        while sum(taken) < clients:
            await asyncio.sleep(0.01)
        for acceptor in acceptors:
            await acceptor.close()
        for transport in transports:
            transport.close()
    return taken


@pytest.mark.parametrize("clients", [2, 8, 100])
def test_clients_that_connect_together_are_shared_out(monkeypatch, clients):
    monkeypatch.setattr(accepting, "_TURN_SECONDS", 0.05)
    assert min(run_to_end(shares(2, 2, clients))) >= clients / 4


def test_a_worker_that_is_gone_keeps_nobody_out():
    assert run_to_end(shares(2, 1, 20)) == [20]
