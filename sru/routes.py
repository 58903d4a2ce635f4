"""SRU's addresses, and the steps that every operation shares."""

import logging
from functools import partial

from aiohttp import web

from zakros.model.diagnostics import Diagnostic
from zakros.server import basic_auth
from zakros.server.overload import RETRY_AFTER
from zakros.server.service import Service
from zakros.sru import explain, responses, scan, search
from zakros.sru.call import Call
from zakros.sru.transport import SOAP_1_2, read_parameters

_OPERATIONS = {
    "searchRetrieve": (search.answer, search.refused),
    "scan": (scan.answer, scan.refused),
    "explain": (explain.answer, explain.refused),
}
# A busy server answers 200 here, because a client need not look for a diagnostic in the body of a 503.
_HTTP_FORMS = {"database-forbidden": (401, basic_auth.CHALLENGE), "overloaded": (200, RETRY_AFTER)}
_log = logging.getLogger(__name__)


def add_routes(app: web.Application, service: Service) -> None:
    _add(app, service, ("/sru", "/sru/", "/sru/{names}", "/sru/{names}/"), on_web_port=True)


def add_bare_routes(app: web.Application, service: Service) -> None:
    """For the Z39.50 port, where YAZ's users expect SRU at the database's name."""
    _add(app, service, ("/", "/{names}", "/{names}/"), on_web_port=False)


def _add(app: web.Application, service: Service, paths: tuple[str, ...], on_web_port: bool) -> None:
    handler = partial(_handle, service, on_web_port)
    for path in paths:
        app.router.add_get(path, handler)
        app.router.add_post(path, handler)


async def _handle(service: Service, on_web_port: bool, request: web.Request) -> web.Response:
    call = Call(request, service, service.directory.config, on_web_port)
    refusal = None
    try:
        content = await _answer(call)
    except Diagnostic as diagnostic:
        refusal = diagnostic
    except web.HTTPException:
        raise
    except Exception:
        _log.exception("An SRU request failed")
        refusal = Diagnostic("internal-fault")
    operation = call.note.operation = call.operation if call.operation in _OPERATIONS else "explain"
    if refusal:
        call.note.outcome = refusal.kind
        content = _OPERATIONS[operation][1](call, refusal)
    status, headers = _HTTP_FORMS.get(refusal.kind if refusal else "", (200, {}))
    media_type = "application/soap+xml" if call.soap == SOAP_1_2 else "text/xml"
    return web.Response(
        body=responses.document(responses.response(operation, call.version, content), call.soap),
        status=status,
        headers={"Content-Type": f"{media_type}; charset=UTF-8", **headers},
    )


async def _answer(call: Call) -> str:
    await read_parameters(call)
    if call.note.overloaded:
        raise Diagnostic("overloaded")
    call.check()
    directory = call.service.directory
    if authorization := call.request.headers.get("Authorization"):
        call.reader = await basic_auth.requester_for(directory, authorization)
    return await _OPERATIONS[call.operation][0](call, directory.open(call.collections, call.reader))
