"""A loopback relay in front of a real server, which can slow down or spoil what passes."""

import contextlib
import socket
import socketserver
import threading
import time


@contextlib.contextmanager
def relay(port, delay=0.0):
    """Each request waits `delay` seconds. Set `.spoil` to a function of a reply's bytes; `.received` counts them.

    `.alter` does the same for requests, and `.delay` can be changed.
    """

    class Handler(socketserver.BaseRequestHandler):
        def handle(self):
            with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", port)) as far:
                for end in (far, self.request):
                    end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                threading.Thread(target=self.replies, args=(far,), daemon=True).start()
                while data := self.request.recv(1 << 16):
                    time.sleep(server.delay)
                    far.sendall(server.alter(data))
                far.shutdown(socket.SHUT_RDWR)

        def replies(self, far):
            with contextlib.suppress(OSError):
                while data := far.recv(1 << 16):
                    server.received += len(data)
                    self.request.sendall(server.spoil(data))
                self.request.shutdown(socket.SHUT_RDWR)

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Handler) as server:
        server.daemon_threads = True
        server.port, server.received, server.spoil = server.server_address[1], 0, lambda data: data
        server.delay, server.alter = delay, lambda data: data
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        try:
            yield server
        finally:
            server.shutdown()
