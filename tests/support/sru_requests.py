"""SRU requests whose every response is checked against its schema."""

from lxml import etree

from tests.support import schemas

SCHEMAS = {
    "http://www.loc.gov/zing/srw/": schemas.SRU_1,
    "http://docs.oasis-open.org/ns/search-ws/sruResponse": schemas.SRU_2,
    "http://docs.oasis-open.org/ns/search-ws/scan": schemas.SRU_2_SCAN,
}


class Reply:
    def __init__(self, response):
        with response:
            self.status, self.headers, self.body = response.status, response.headers, response.read()
        self.envelope = etree.fromstring(self.body)
        self.root = next(iter(self.envelope.findall("{*}Body/*")), self.envelope)
        self.namespace = etree.QName(self.root).namespace
        schemas.assert_valid(etree.tostring(self.root), SCHEMAS[self.namespace])

    def texts(self, path):
        """`path` has no namespaces and starts at any depth."""
        return [found.text for found in self.root.iterfind(".//{*}" + path.replace("/", "/{*}"))]

    def number(self, name):
        text = self.root.findtext("{*}" + name)
        return None if text is None else int(text)

    @property
    def count(self):
        return self.number("numberOfRecords")

    @property
    def ids(self):
        return [text.rsplit("/", 1)[-1] for text in self.texts("controlfield[@tag='001']")]

    @property
    def diagnostic(self):
        return next((int(uri.rsplit("/", 1)[-1]) for uri in self.texts("diagnostics/diagnostic/uri")), None)


def ask(server, path="/sru/theses", **parameters):
    return Reply(server.request(path, **parameters))


def search(server, query, path="/sru/theses", **parameters):
    return ask(server, path, **{"version": "1.2", "operation": "searchRetrieve", "query": query, **parameters})
