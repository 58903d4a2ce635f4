"""An OpenID Connect provider on loopback: `oidc-provider-mock`, with a check of PKCE added.

with provider(eleni={"name": "Eleni Petraki", "groups": ["students"]}) as university:
    (root / "zakros.toml").write_text(university.settings(url))  # add [oidc.readers] or [oidc.librarians]
    university.sign_in(Person(server), "eleni")
    university.sign_in_tab(page, "eleni")  # in Chromium, from any page that has the sign-in form
"""

import base64
import contextlib
import hashlib
import os
import threading
from urllib.parse import parse_qs, urlencode, urlsplit

import flask
import oidc_provider_mock
import werkzeug.serving

BUTTON = "Sign in through your institution"
# The mock's own page loads its styles from another host, which no test may ask.
_PAGE = '<!doctype html><title>Provider</title><form method="post"><input name="sub"><button>Authorize</button></form>'


class Provider:
    def __init__(self, people):
        users = [oidc_provider_mock.User(sub=sub, claims=claims) for sub, claims in people.items()]
        self.app = oidc_provider_mock.app(require_client_registration=True, require_nonce=True, user_claims=users)
        self.app.before_request(self._check_verifier)
        self.app.after_request(self._note_challenge)
        self.server = werkzeug.serving.make_server("127.0.0.1", 0, self.app, threaded=True)
        self.url = f"http://127.0.0.1:{self.server.server_port}"
        self.requests = []  # the parameters of each authorization request
        self.alter = None  # a function that changes the JSON of a reply, given its path
        self._challenges = {}

    def settings(self, server_url):
        """Registers a client for the library at this address, and gives its `[oidc]` table."""
        wanted = {"redirect_uris": [f"{server_url}/sign-in/oidc/callback"]}
        client = self.app.test_client().post("/oauth2/clients", json=wanted, base_url=self.url).json
        keys = {"issuer": self.url, "client_id": client["client_id"], "client_secret": client["client_secret"]}
        return "[oidc]\n" + "".join(f'{key} = "{value}"\n' for key, value in keys.items())

    def sign_in(self, person, sub, status=200):
        person.open("/sign-in", None).follow(BUTTON)
        return self.authorize(person, sub, status)

    def authorize(self, person, sub, status=200):
        """For a person who is on the provider's page."""
        return person.open(person.address, status, urlencode({"sub": sub}).encode())

    def sign_in_tab(self, page, sub):
        page.get_by_text(BUTTON).click()
        page.locator("input[name=sub]").fill(sub)
        page.get_by_role("button", name="Authorize").click()
        page.wait_for_url(lambda address: not address.startswith(f"{self.url}/"))

    def _check_verifier(self):
        if flask.request.path == "/oauth2/token":
            digest = hashlib.sha256(flask.request.form.get("code_verifier", "").encode()).digest()
            if self._challenges.get(flask.request.form["code"]) != base64.urlsafe_b64encode(digest).decode().strip("="):
                return {"error": "invalid_grant", "error_description": "PKCE"}, 400
        return None

    def _note_challenge(self, response):
        request = flask.request
        if request.path == "/oauth2/authorize" and response.status_code == 200:
            self.requests.append(request.args.to_dict())
            response.set_data(_PAGE)
        for code in parse_qs(urlsplit(response.location or "").query).get("code", ()):
            if request.args.get("code_challenge_method") == "S256":
                self._challenges[code] = request.args["code_challenge"]
        if self.alter and response.is_json:
            content = response.get_json()
            self.alter(request.path, content)
            response.set_data(flask.json.dumps(content))
        return response


@contextlib.contextmanager
def provider(**people):
    """Each keyword is a `sub`, with that person's claims."""
    os.environ["AUTHLIB_INSECURE_TRANSPORT"] = "1"  # the mock speaks plain HTTP
    made = Provider(people)
    thread = threading.Thread(target=made.server.serve_forever, args=(0.05,), daemon=True)
    thread.start()
    try:
        yield made
    finally:
        made.server.shutdown()
        made.server.server_close()
