"""Asking an OAI-PMH provider, and a small provider whose faults a test chooses."""

import contextlib
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

from lxml import etree

from tests.support import schemas

NAMESPACES = {"o": "http://www.openarchives.org/OAI/2.0/", "dc": "http://purl.org/dc/elements/1.1/"}


class Answer:
    def __init__(self, body):
        self.body = body
        self.root = etree.fromstring(body)

    def valid(self):
        schemas.assert_valid(self.body, schemas.OAI)
        return self

    def all(self, path):
        return self.root.xpath(path, namespaces=NAMESPACES)

    def text(self, name):
        return self.all(f"string(//o:{name})")

    @property
    def error(self):
        return self.all("string(//o:error/@code)")

    @property
    def identifiers(self):
        return self.all("//o:header/o:identifier/text()")

    @property
    def items(self):
        """As COLLECTION/ID."""
        return [identifier.split(":", 2)[2] for identifier in self.identifiers]


def ask(server, verb, **arguments):
    return Answer(server.get("/oai", verb=verb, **arguments))


def envelope(body, date="2024-03-10T12:00:00Z"):
    return f'<OAI-PMH xmlns="{NAMESPACES["o"]}"><responseDate>{date}</responseDate><request/>{body}</OAI-PMH>'


def dc_record(identifier, title, date="2024-03-01"):
    """A deletion where there is no title."""
    header = f"<identifier>{identifier}</identifier><datestamp>{date}</datestamp></header>"
    if title is None:
        return f'<record><header status="deleted">{header}</record>'
    metadata = f'<dc xmlns="{NAMESPACES["o"]}oai_dc/"><title xmlns="{NAMESPACES["dc"]}">{title}</title></dc>'
    return f"<record><header>{header}<metadata>{metadata}</metadata></record>"


class MockProvider:
    """Five invented records, two a page. `fault(arguments)` may give (status, headers, body) in place of an answer."""

    def __init__(self):
        self.records = {f"oai:mock:{n}": (f"Title {n}", "2024-03-01T00:00:00Z") for n in range(1, 6)}
        self.granularity = "YYYY-MM-DDThh:mm:ssZ"
        self.formats = {"oai_dc": f"{NAMESPACES['o']}oai_dc/"}
        self.now = "2024-03-10T12:00:00Z"
        self.fault = lambda arguments: None
        self.requests, self.authorizations, self.url = [], [], ""

    @property
    def list_requests(self):
        return [request for request in self.requests if request["verb"] == "ListRecords"]

    def error(self, code, status=200):
        return status, {}, envelope(f'<error code="{code}"/>', self.now)

    def answer(self, arguments):
        verb = arguments["verb"]
        if verb == "Identify":
            body = f"<deletedRecord>persistent</deletedRecord><granularity>{self.granularity}</granularity>"
        elif verb == "ListMetadataFormats":
            body = "".join(
                f"<metadataFormat><metadataPrefix>{prefix}</metadataPrefix>"
                f"<metadataNamespace>{namespace}</metadataNamespace></metadataFormat>"
                for prefix, namespace in self.formats.items()
            )
        else:
            start, _, since = arguments.get("resumptionToken", f"0 {arguments.get('from', '')}").partition(" ")
            if len(since) > len(self.granularity):
                return self.error("badArgument")
            found = [dc_record(key, *record) for key, record in self.records.items() if record[1] >= since]
            if not found:
                return self.error("noRecordsMatch")
            end = int(start) + 2
            token = f"{end} {since}".strip() if end < len(found) else ""
            body = f"{''.join(found[int(start) : end])}<resumptionToken>{token}</resumptionToken>"
        return 200, {}, envelope(f"<{verb}>{body}</{verb}>", self.now)


@contextlib.contextmanager
def mock_provider():
    provider = MockProvider()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            arguments = dict(parse_qsl(urlsplit(self.path).query))
            provider.requests.append(arguments)
            provider.authorizations.append(self.headers["Authorization"])
            status, headers, body = provider.fault(arguments) or provider.answer(arguments)
            body = body.encode() if isinstance(body, str) else body
            with contextlib.suppress(OSError):
                self.send_response(status)
                for name, value in {"Content-Length": len(body), **headers}.items():
                    self.send_header(name, value)
                self.end_headers()
                self.wfile.write(body)

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        provider.url = f"http://127.0.0.1:{server.server_port}/oai"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield provider
        finally:
            server.shutdown()
