"""A loopback HTTP server that plays another SRU server, well or badly."""

import contextlib
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit


def sru(content, operation="searchRetrieve", version="1.2"):
    name = f"{operation}Response"
    return f'<{name} xmlns="http://www.loc.gov/zing/srw/"><version>{version}</version>{content}</{name}>'


def diagnostic(number, details=""):
    return (
        '<diagnostic xmlns="http://www.loc.gov/zing/srw/diagnostic/">'
        f"<uri>info:srw/diagnostic/1/{number}</uri><details>{details}</details></diagnostic>"
    )


def refusal(number, details="", operation="searchRetrieve"):
    return sru(f"<diagnostics>{diagnostic(number, details)}</diagnostics>", operation)


def page(count, *records):
    entries = "".join(f"<record><recordData>{record}</recordData></record>" for record in records)
    return sru(f"<numberOfRecords>{count}</numberOfRecords><records>{entries}</records>")


@contextlib.contextmanager
def mock_server(answer):
    """`answer(parameters)` gives a body, or (status, headers, body), or None to stall. See `.url` and `.asked`."""
    closing = threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            form = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
            parameters = dict(parse_qsl(form or urlsplit(self.path).query))
            server.asked.append({**parameters, "authorization": self.headers["Authorization"]})
            reply = answer(parameters)
            if reply is None:
                closing.wait()
                return
            status, headers, body = reply if isinstance(reply, tuple) else (200, {}, reply)
            with contextlib.suppress(OSError):
                self.send_response(status)
                for name, value in headers.items():
                    self.send_header(name, value)
                self.end_headers()
                self.wfile.write(body.encode() if isinstance(body, str) else body)

        do_POST = do_GET

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.url, server.asked = f"http://127.0.0.1:{server.server_port}/db", []
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        try:
            yield server
        finally:
            closing.set()
            server.shutdown()
