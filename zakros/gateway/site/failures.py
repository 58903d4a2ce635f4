"""What a reader is told when a page cannot be given."""

from collections.abc import Mapping, Sequence

from zakros.model.diagnostics import Diagnostic
from zakros.model.refusal import N_
from zakros.model.results import Failure
from zakros.search.merged_source import NoneAnswered
from zakros.server.basic_auth import CHALLENGE
from zakros.server.overload import RETRY_AFTER

NO_SUCH_PAGE = N_("There is no page at this address.")
NEEDS_SIGN_IN = N_("Sign in to see this.")
NOT_YOURS = N_("You have no rights to this.")

_TOO_LONG = (400, N_("The search is too long. Try fewer words."))
_NO_SORT = (400, N_("These results cannot be sorted that way."))
_OTHER = (400, N_("This request cannot be answered."))
_BY_KIND = {
    "internal-fault": (500, N_("Something went wrong on the server.")),
    "temporary-fault": (503, N_("The catalogue is not available just now. Try again shortly.")),
    "overloaded": (503, N_("The server is busy. Try again shortly.")),
    "database-offline": (503, N_("The collection cannot be reached.")),
    "login-refused": (401, NEEDS_SIGN_IN),
    "database-forbidden": (401, NEEDS_SIGN_IN),
    "unknown-database": (404, N_("There is no such collection.")),
    "unsupported-index": (400, N_("The chosen collections do not have this field.")),
    "query-too-long": _TOO_LONG,
    "too-many-words": _TOO_LONG,
    "too-many-operators": _TOO_LONG,
    "truncation-too-costly": (400, N_("The * matches too many words. Add some letters.")),
    "search-too-costly": (400, N_("The search took too long. Try to narrow it.")),
    "still-searching": (503, N_("This collection has not answered yet.")),
    "inexact-result": (502, N_("Some of its results may not fit the search or its filters.")),
    "partial-result": (502, N_("It may have more results than these.")),
    "start-past-end": (502, N_("The other server does not give out records this far down the list.")),
    "unknown-sort-key": _NO_SORT,
    "sort-unsupported": _NO_SORT,
    "sort-too-large": _NO_SORT,
    "record-deleted": (410, N_("This record has been withdrawn.")),
    "record-unreadable": (502, N_("This record cannot be read.")),
}
_HEADERS: dict[int, Mapping[str, str]] = {401: CHALLENGE, 503: RETRY_AFTER}


class PageError(Exception):
    """`message` is translated when it is shown, so mark it with `N_`. `detail` is shown as it is."""

    def __init__(
        self, status: int, message: str = NO_SUCH_PAGE, detail: str = "", failures: Sequence[Failure] = ()
    ) -> None:
        super().__init__(status, message, detail)
        self.status = status
        self.message = message
        self.detail = detail
        self.failures = failures
        self.headers = _HEADERS.get(status, {})


def explain(diagnostic: Diagnostic) -> str:
    return _BY_KIND.get(diagnostic.kind, _OTHER)[1]


def cause(diagnostic: Diagnostic) -> str:
    """What `explain` leaves unsaid. It is not translated."""
    return (diagnostic.detail if diagnostic.kind in _BY_KIND else str(diagnostic))[:300]


def page_error(diagnostic: Diagnostic) -> PageError:
    if isinstance(diagnostic, NoneAnswered):
        return PageError(503, N_("No collection answered."), failures=diagnostic.failures)
    return PageError(*_BY_KIND.get(diagnostic.kind, _OTHER), cause(diagnostic))
