"""HTTP Basic sign-in, the same for SRU, OAI-PMH and the web pages."""

import base64

from zakros.model.diagnostics import Diagnostic
from zakros.model.source import ANONYMOUS, Requester
from zakros.server.service import Directory

CHALLENGE = {"WWW-Authenticate": 'Basic realm="Zakros", charset="UTF-8"'}


async def requester_for(directory: Directory, authorization: str | None) -> Requester:
    """Wrong credentials are nobody's, so they do not bar the public collections."""
    scheme, _, encoded = (authorization or "").partition(" ")
    if scheme.lower() != "basic":
        return ANONYMOUS
    try:
        raw = base64.b64decode(encoded.strip())
    except ValueError:
        return ANONYMOUS
    try:
        credentials = raw.decode()
    except UnicodeDecodeError:
        credentials = raw.decode("latin-1")  # as Python's requests sends them
    name, _, password = credentials.partition(":")
    try:
        return await directory.sign_in(name, password)
    except Diagnostic as refusal:
        if refusal.kind != "login-refused":
            raise
        return ANONYMOUS
