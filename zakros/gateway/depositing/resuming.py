"""Keeps what was typed into a form across a sign-in, and gives it back.

A form that is posted with `resume` is shown again with its text, and nothing is done. Cancel and the language
switch work that way too. The text may come from another site's form, so it is never acted on unseen.
"""

import json
import re
from typing import Any

from aiohttp import web

from zakros.gateway.depositing.visit import Visit

_NEVER_KEPT = ("token", "password", "code", "confirmed", "resume")


def keep_typed(visit: Visit) -> None:
    """Moves a refused form into `kept`, which the sign-in form and the form for a code carry along."""
    pairs = _typed(visit)
    visit.posted.clear()
    visit.posted["kept"] = json.dumps([visit.page.here(), pairs, visit.upload is not None], ensure_ascii=False)


def offer_typed(visit: Visit) -> web.Response:
    """After a form whose token is no longer right."""
    return _offer(visit, visit.page.here(), _typed(visit), visit.upload is not None, 403)


def offer_kept(visit: Visit, kept: str) -> web.Response | None:
    """`visit` has the new secret. None if nothing usable was kept."""
    try:
        address, pairs, had_file = json.loads(kept)
        pairs = [(str(name), str(text)) for name, text in pairs if name not in _NEVER_KEPT]
        is_ours = re.fullmatch(r"/(review|deposit)[/?][!-~]*", address)
    except (ValueError, TypeError, RecursionError):
        return None
    return _offer(visit, address, pairs, had_file, 200) if is_ours else None


def _typed(visit: Visit) -> list[tuple[str, str]]:
    return [(name, text) for name, text in visit.posted.items() if name not in _NEVER_KEPT]


def _offer(visit: Visit, address: str, pairs: list[tuple[str, str]], had_file: Any, status: int) -> web.Response:
    return visit.render("resume", status=status, address=address, pairs=pairs, had_file=had_file)
