"""OpenID Connect's authorization code flow, with PKCE.

Authlib and joserfc build the request and check the ID token. They come with the extra `oidc`, so they are imported
late. The requests go through our own HTTP client, which bounds the time and size of a reply.
"""

import json
import logging
import time
from collections.abc import Mapping
from importlib.util import find_spec
from typing import Any
from urllib.parse import quote_plus

from zakros.accounts.attempts import Attempt
from zakros.accounts.sessions import Identity
from zakros.config.settings.oidc import OidcSettings, is_secure_address
from zakros.model.errors import ZakrosError
from zakros.net.http import HttpClient, HttpError, Redirects, Request, basic_login

log = logging.getLogger(__name__)
Json = dict[str, Any]  # as the provider sent it

EXTRA_MISSING = "[oidc] needs Authlib: install Zakros with the extra, as in pip install '.[oidc]', and start it again"
# Only those with a public key: no token is taken unsigned, or signed with the client's secret.
_ALGORITHMS = [f"{family}{bits}" for family in ("RS", "PS", "ES") for bits in (256, 384, 512)] + ["EdDSA", "Ed25519"]
_ENDPOINTS = ("authorization_endpoint", "token_endpoint", "jwks_uri")
_TIMEOUT_SECONDS = 10
_MOST_BYTES = 1 << 20
_CLOCK_SKEW_SECONDS = 120
_DISCOVERY_SECONDS = 600
_discovered: dict[str, tuple[float, Json]] = {}


class ProviderError(ZakrosError):
    """Its text is for the log."""


def is_installed() -> bool:
    return all(find_spec(name) for name in ("authlib", "joserfc"))


async def authorization_address(oidc: OidcSettings, attempt: Attempt, *, ask_again: bool) -> str:
    """Where the browser is sent. With `ask_again`, the provider wants the password even if it knows the browser."""
    from authlib.oauth2.rfc6749.parameters import prepare_grant_uri
    from authlib.oauth2.rfc7636 import create_s256_code_challenge

    address: str = prepare_grant_uri(
        (await _discover(oidc))["authorization_endpoint"], oidc.client_id, "code", attempt.redirect_uri,
        list(dict.fromkeys(("openid", *oidc.scopes))), attempt.state, nonce=attempt.nonce,
        code_challenge=create_s256_code_challenge(attempt.verifier), code_challenge_method="S256",
        prompt="login" if ask_again else None,
    )  # fmt: skip
    return address


async def identify(oidc: OidcSettings, attempt: Attempt, code: str) -> Identity:
    """Trades the code for tokens, and checks them."""
    provider = await _discover(oidc)
    tokens = await _redeem(oidc, provider, attempt, code)
    # The keys are fetched every time, so a provider may change them at any moment.
    claims = checked_claims(tokens, await _ask("its keys", provider["jwks_uri"]), provider["issuer"], oidc, attempt)
    lacking = any(_claim(claims, name) is None for name in (oidc.groups_claim, "name", "email"))
    if lacking and (more := await _userinfo(provider, tokens, claims["sub"])):
        # An address and the word that it is verified must come from the same place.
        source = more if "email" in more else claims
        claims = more | claims | {key: source.get(key) for key in ("email", "email_verified")}
    groups = _claim(claims, oidc.groups_claim)
    return Identity(
        provider["issuer"],
        claims["sub"],
        _text(claims.get("name")) or _text(claims.get("preferred_username")),
        _text(claims.get("email")),
        claims.get("email_verified") in (True, "true"),
        tuple(one for one in (groups if isinstance(groups, list) else [groups]) if isinstance(one, str)),
    )


def checked_claims(tokens: Json, keys: Json, issuer: str, oidc: OidcSettings, attempt: Attempt) -> Json:
    """Those of the ID token, if its signature, issuer, audience, time and nonce are right."""
    from authlib.oidc.core import CodeIDToken
    from joserfc import jwk, jws, jwt
    from joserfc.errors import JoseError

    expected = {"iss": {"essential": True, "value": issuer}, "aud": {"essential": True, "value": oidc.client_id}}
    sent = {"nonce": attempt.nonce, "client_id": oidc.client_id, "access_token": tokens.get("access_token")}
    registry = jws.JWSRegistry(algorithms=_ALGORITHMS, strict_check_header=False)
    try:
        token = jwt.decode(tokens["id_token"], jwk.KeySet.import_key_set({"keys": keys["keys"]}), registry=registry)
        CodeIDToken(token.claims, token.header, expected, sent).validate(leeway=_CLOCK_SKEW_SECONDS)
    except (JoseError, ValueError, KeyError, TypeError, AttributeError) as error:
        raise ProviderError(f"its ID token is not sound: {error}") from None
    if not (isinstance(subject := token.claims["sub"], str) and subject and subject.isprintable()):
        raise ProviderError("its ID token names nobody")
    return dict(token.claims)


async def _discover(oidc: OidcSettings) -> Json:
    until, provider = _discovered.get(issuer := oidc.issuer.rstrip("/"), (0.0, {}))
    if time.monotonic() < until:
        return provider
    provider = await _ask("its configuration", f"{issuer}/.well-known/openid-configuration")
    if str(provider.get("issuer")).rstrip("/") != issuer:
        raise ProviderError(f"it calls itself {provider.get('issuer')!r}, and oidc.issuer must say the same")
    for name in _ENDPOINTS:
        if not is_secure_address(str(provider.get(name))):
            raise ProviderError(f"its configuration has no https address for {name}")
    _discovered[issuer] = time.monotonic() + _DISCOVERY_SECONDS, provider
    return provider


async def _redeem(oidc: OidcSettings, provider: Json, attempt: Attempt, code: str) -> Json:
    form = {
        "grant_type": "authorization_code", "code": code, "redirect_uri": attempt.redirect_uri,
        "code_verifier": attempt.verifier,
    }  # fmt: skip
    methods = str(provider.get("token_endpoint_auth_methods_supported", "client_secret_basic"))
    if oidc.client_secret and "client_secret_basic" in methods:
        login = basic_login(quote_plus(oidc.client_id), quote_plus(oidc.client_secret))  # RFC 6749, 2.3.1
        return await _ask("tokens", provider["token_endpoint"], login, form)
    form |= {"client_id": oidc.client_id} | ({"client_secret": oidc.client_secret} if oidc.client_secret else {})
    return await _ask("tokens", provider["token_endpoint"], "", form)


async def _userinfo(provider: Json, tokens: Json, subject: str) -> Json:
    """Some providers refuse it. The person then has the rights that the ID token alone gives."""
    if not is_secure_address(address := str(provider.get("userinfo_endpoint"))):
        return {}
    try:
        claims = await _ask("userinfo", address, f"Bearer {tokens.get('access_token')}")
    except ProviderError as error:
        log.warning("%s was %s", provider["issuer"], error)
        return {}
    if claims.get("sub") != subject:
        raise ProviderError("userinfo describes somebody other than the ID token does")
    return claims


async def _ask(what: str, address: str, authorization: str = "", form: Mapping[str, str] | None = None) -> Json:
    client = HttpClient(_TIMEOUT_SECONDS, Redirects.SAME_SERVER, authorization)
    try:
        reply = await client.ask(Request(address, _MOST_BYTES, form, {"Accept": "application/json"}))
    except HttpError as error:
        raise ProviderError(f"asked for {what}: {error}") from None
    finally:
        await client.close()
    try:
        content = json.loads(reply.body)
    except (ValueError, RecursionError):
        content = None
    if not isinstance(content, dict):
        raise ProviderError(f"asked for {what}: it answered {reply.status}, with no JSON object")
    if reply.status != 200:
        cause = " ".join(_text(content.get(key)) for key in ("error", "error_description"))
        raise ProviderError(f"asked for {what}: it answered {reply.status} {cause}".strip())
    return content


def _claim(claims: Json, name: str) -> object:
    """A dot in the name leads into a nested claim, as in Keycloak's `realm_access.roles`."""
    if name in claims:
        return claims[name]
    outer, _, inner = name.partition(".")
    return _claim(claims[outer], inner) if isinstance(claims.get(outer), dict) else None


def _text(claim: object) -> str:
    return " ".join(claim.encode(errors="replace").decode().split())[:254] if isinstance(claim, str) else ""
