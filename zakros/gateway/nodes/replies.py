"""Answers to other Zakros nodes."""

from aiohttp import web

from zakros.server.basic_auth import CHALLENGE
from zakros.server.overload import RETRY_AFTER

HEADERS = {"Cache-Control": "no-store", "X-Content-Type-Options": "nosniff"}


def json_reply(body: bytes) -> web.Response:
    return web.Response(body=body, content_type="application/json", headers=HEADERS)


def refusal(status: int, message: str) -> web.Response:
    headers = HEADERS | {401: CHALLENGE, 503: RETRY_AFTER}.get(status, {})
    return web.json_response({"error": message}, status=status, headers=headers)
