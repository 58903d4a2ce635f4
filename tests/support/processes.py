"""A running server's processes, log and metrics, and its HTTP port without a client library in between."""

import contextlib
import http.client
import json
import socket

import psutil
from prometheus_client.parser import text_string_to_metric_families


def workers(server):
    """The background process is the child that does not listen."""
    return [one for one in psutil.Process(server.process.pid).children() if _listens(one)]


def _listens(process):
    with contextlib.suppress(psutil.Error):
        return any(connection.status == "LISTEN" for connection in process.net_connections())


def logged(server, **wanted):
    """The lines of a JSON log that have these values."""
    lines = [json.loads(line) for line in server.log.split("\n")[2:-1]]
    return [line for line in lines if wanted.items() <= line.items()]


def metric(server, name, **labels):
    families = text_string_to_metric_families(server.get("/metrics").decode())
    samples = (sample for family in families for sample in family.samples if sample.name == name)
    return sum(sample.value for sample in samples if labels.items() <= sample.labels.items())


def get(path):
    return f"GET {path} HTTP/1.1\r\nHost: a\r\n\r\n".encode()


class Raw(socket.socket):
    def __init__(self, port, sent=b"", receive_buffer=None):
        super().__init__()
        if receive_buffer:
            self.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, receive_buffer)
        self.settimeout(60)
        self.connect(("127.0.0.1", port))
        self.sendall(sent)

    def response(self):
        """With its `body`."""
        response = http.client.HTTPResponse(self)
        response.begin()
        response.body = response.read()
        return response

    def is_hung_up(self):
        """It waits, and passes over what is still to be read."""
        with contextlib.suppress(ConnectionResetError):
            while self.recv(1 << 20):
                pass
        return True
