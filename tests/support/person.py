"""Somebody with a browser that runs no scripts: keeps cookies, follows links and fills in the forms as served."""

import http.cookiejar
import urllib.error
import urllib.request
from urllib.parse import urlencode, urljoin, urlsplit

import lxml.html

from tests.support.pages import link

PASSWORD = "correct horse"
_BOUNDARY = "boundary-of-the-tests"


def multipart(pairs, file):
    """As a browser writes it. `file` is a name and its content."""
    name = file[0].replace('"', "%22").replace("\n", "%0A").replace("\r", "%0D")
    parts = [(f'name="{key}"', value.encode()) for key, value in pairs] + [(f'name="file"; filename="{name}"', file[1])]
    body = b"".join(
        f"--{_BOUNDARY}\r\nContent-Disposition: form-data; {head}\r\n\r\n".encode() + content + b"\r\n"
        for head, content in parts
    )
    return body + f"--{_BOUNDARY}--\r\n".encode(), {"Content-Type": f"multipart/form-data; boundary={_BOUNDARY}"}


class Person:
    def __init__(self, server, librarian=None, tls=None):
        self.server = server
        self.sends = {}  # headers of every request
        self.cookies = http.cookiejar.CookieJar()
        handlers = urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor(self.cookies)
        self._opener = urllib.request.build_opener(
            *handlers, *([urllib.request.HTTPSHandler(context=tls)] if tls else [])
        )
        if librarian:
            self.open("/review").press("Sign in", name=librarian, password=PASSWORD)

    def open(self, address, status=200, data=None, headers=None):
        """`status` None takes any."""
        request = urllib.request.Request(urljoin(self.server.url, address), data, self.sends | (headers or {}))
        try:
            response = self._opener.open(request, timeout=60)
        except urllib.error.HTTPError as error:
            response = error
        with response:
            self.status, self.headers, self.body = response.status, response.headers, response.read()
            self.address, self.path = response.url, urlsplit(response.url).path
        if self.headers.get_content_type() == "text/html":
            self.tree = lxml.html.fromstring(self.body.decode())
        assert status in (None, self.status), (address, self.status, self.text[:500])
        return self

    @property
    def text(self):
        if self.headers.get_content_type() != "text/html":
            return self.body.decode(errors="replace")
        return " ".join(self.tree.xpath("string(//main)").split())

    @property
    def token(self):
        return self.tree.xpath("string(//input[@name='token']/@value)")

    def follow(self, text, status=200):
        return self.open(link(self.tree, text), status)

    def press(self, label, typed=None, /, status=200, file=None, **more):
        """Posts the button's form. A list gives several values to one name."""
        button = self.tree.xpath("//button[normalize-space() = $label]", label=label)[0]
        form, typed = next(button.iterancestors("form")), {**(typed or {}), **more}
        assert typed.keys() <= set(form.inputs.keys()), f"the form has only {form.inputs.keys()}"
        pairs = [pair for pair in form.form_values() if pair[0] not in typed]
        pairs += [(key, one) for key, given in typed.items() for one in ([given] if isinstance(given, str) else given)]
        pairs += [(button.get("name"), button.get("value"))] if button.get("name") else []
        if form.method == "GET":
            return self.open(f"{form.action}?{urlencode(pairs)}", status)
        action = button.get("formaction", form.action).partition("#")[0]
        return self.open(action, status, *(multipart(pairs, file) if file else (urlencode(pairs).encode(),)))

    def confirm(self, status=200):
        return self.press("Yes, go on", status=status)

    def upload(self, name, content, status=200, **choices):
        return self.press("Upload", choices, status=status, file=(name, content))

    def begin(self, title, collection="theses", kind="thesis", typed=None, **contact):
        """As an author; it ends on the draft's page."""
        typed = {"f.title@en": title, "f.author@en": "Petraki, Eleni", **(typed or {})}
        self.open(f"/deposit/new?collection={collection}&type={kind}")
        self.press("Save and go on to the files", typed, **contact)
        self.id, self.code = self.path.rpartition("/")[2], self.tree.xpath("string(//code)")
        return self

    def publish(self, record_id, title, collection="theses", kind="thesis", typed=None):
        """As a librarian; it ends on the page that manages the record."""
        typed = {"f.title@en": title, "f.author@en": "Petraki, Eleni", **(typed or {})}
        self.open(f"/review/new?collection={collection}&type={kind}").press("Save and publish", typed, id=record_id)
        return self.confirm() if "No file is attached" in self.text else self

    def approve(self):
        """From a review page, answering any question with yes."""
        self.press("Approve and publish")
        return self.confirm() if "Are you sure?" in self.text else self
