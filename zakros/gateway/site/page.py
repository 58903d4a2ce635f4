"""One request for a page: who asks, in which language, and how to link, translate and answer."""

import json
import re
import secrets
from collections.abc import Awaitable, Callable, Iterable, Mapping
from functools import cached_property
from urllib.parse import urlencode, urlsplit

from aiohttp import web
from markupsafe import Markup

from zakros.accounts.users import Account, find_account, has_accounts
from zakros.config.configuration import Config
from zakros.config.labels import label_value
from zakros.deposit.published import takes_deposits
from zakros.gateway.site import marked_list, reader_language, sessions
from zakros.gateway.site.failures import NOT_YOURS, PageError, explain, page_error
from zakros.gateway.site.messages import catalogue
from zakros.gateway.site.templating import fill, isolated
from zakros.model.description import Description
from zakros.model.diagnostics import Diagnostic
from zakros.model.fields import FieldInfo
from zakros.model.presentation import Presentation
from zakros.model.source import ANONYMOUS, Requester
from zakros.model.text import Text, Value, pick, plain
from zakros.model.urls import record_path
from zakros.server.basic_auth import requester_for
from zakros.server.http_note import note_of
from zakros.server.service import Service
from zakros.thesaurus.tables import Concepts

SECURITY_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; font-src 'self'; "
        "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
}
_YEAR_SECONDS = 365 * 24 * 3600

Parameters = Iterable[tuple[str, object]]


def is_local_address(address: str) -> bool:
    """Whether a redirection to it stays on this server."""
    return bool(re.fullmatch(r"/(?![/\\])[!-~]*", address))


def path_prefix(config: Config) -> str:
    return urlsplit(config.settings.public_url).path.rstrip("/")


class Page:
    """Templates know it as `page`. Paths given to it start with "/" and have no prefix."""

    def __init__(self, request: web.Request, service: Service, reader: Requester = ANONYMOUS) -> None:
        self.request = request
        self.service = service
        self.reader = reader
        self.account: Account | None = None  # by a session or by HTTP Basic
        self.session = ""  # its token, if the browser is signed in
        self.config = service.directory.config
        self.prefix = path_prefix(self.config)
        self.languages = reader_language.offered_languages(self.config.languages)
        self.lang = reader_language.choose_language(request, self.languages)
        # The two differ for a library language that has no catalogue: its records, in English pages.
        self.interface_lang, self._messages = catalogue(self.config.root, self.lang)
        self.direction = reader_language.direction(self.interface_lang)

    @cached_property
    def collections(self) -> Mapping[str, Description]:
        """Those that this reader may see. One of authority records is among them only on a page that names it."""
        found = self.service.directory.collections(self.reader)
        if authorities := self.service.directory.authority_collections(self.reader):
            given = (*self.request.match_info.values(), *self.request.query.getall("collection", ()))
            named = {name.casefold() for name in given}
            return {**found, **{name: one for name, one in authorities.items() if name.casefold() in named}}
        return found

    def collection_named(self, name: str) -> str:
        """Its proper name, for a former one or any letter case. Raises `unknown-database` or `database-forbidden`."""
        if (found := self.config.find(name)) and found.name in self.collections:
            return found.name
        for known in self.collections:
            if known.casefold() == name.casefold():
                return known
        self.service.directory.open([name], self.reader)
        raise Diagnostic("unknown-database", name)  # `Default` opens, but is no collection

    def local_collections(self, among: Iterable[str] = ()) -> tuple[str, ...]:
        """Of these, or else of all, the ones that need no other server."""
        return tuple(name for name in among or self.collections if not self.collections[name].remote)

    @property
    def takes_deposits(self) -> bool:
        return any(takes_deposits(one) for name, one in self.config.collections.items() if name in self.collections)

    @cached_property
    def has_thesaurus(self) -> bool:
        return bool(Concepts(self.service.store).version)

    @property
    def offers_sign_in(self) -> bool:
        if self.reader.name:
            return False
        has_logins = any(one.settings.login for one in self.config.collections.values())
        return has_logins or bool(self.config.settings.oidc.issuer) or self.has_accounts

    @cached_property
    def has_accounts(self) -> bool:
        return has_accounts(self.service.store)

    @property
    def provider_label(self) -> Value:
        return label_value(self.config.settings.oidc.label, self.config.languages)

    @property
    def librarian(self) -> Account | None:
        """The review pages need a session, so HTTP Basic makes nobody a librarian there."""
        return self.account if self.session and self.account and self.account.librarian else None

    @cached_property
    def visitor(self) -> str:
        """A page with a form that relies on it must call `keep_visitor`."""
        return self.request.cookies.get(sessions.VISITOR_COOKIE) or secrets.token_urlsafe(24)

    @property
    def token(self) -> str:
        """For the forms that sign in and out."""
        return sessions.form_token(self.session or self.visitor)

    async def identify(self) -> None:
        """Finds who asks: by the browser's session, or else by HTTP Basic."""
        session = self.request.cookies.get(sessions.SESSION_COOKIE)
        if session and (account := await sessions.session_account(self.service, session)):
            self.take_session(session, account)
        else:
            self.reader = await requester_for(self.service.directory, self.request.headers.get("Authorization"))
            self.account = find_account(self.service.store, self.reader.name) if self.reader.name else None

    def take_session(self, session: str, account: Account) -> None:
        self.session, self.account, self.reader = session, account, account.reader
        vars(self).pop("collections", None)

    def set_cookie(
        self, response: web.StreamResponse, name: str, value: str, path: str = "", seconds: int | None = None
    ) -> None:
        """Without `seconds` it lasts until the browser closes. An empty value removes it."""
        response.set_cookie(
            name, value, path=self.link(path) or "/", max_age=seconds if value else 0,
            httponly=True, samesite="Lax", secure=self.config.settings.public_url.startswith("https:"),
        )  # fmt: skip

    def keep_visitor(self, response: web.StreamResponse) -> None:
        if not self.request.cookies.get(sessions.VISITOR_COOKIE):
            self.set_cookie(response, sessions.VISITOR_COOKIE, self.visitor)

    @cached_property
    def marked(self) -> list[str]:
        """The records on the reader's list, as `marked_list.mark_of` writes them."""
        return marked_list.unpacked(cookie) if (cookie := self.request.cookies.get(marked_list.COOKIE)) else []

    @cached_property
    def base_url(self) -> str:
        return self.service.base_url(self.request.headers.get("Host"))

    def link(self, path: str, pairs: Parameters = (), /, **parameters: object) -> str:
        """An address for `href`. A parameter that is None or "" is left out; a list repeats it."""
        return self.prefix + (_with_query(path, (*pairs, *parameters.items())) if pairs or parameters else path)

    def url(self, path: str, pairs: Parameters = (), /, **parameters: object) -> str:
        """As `link`, with scheme and host."""
        return self.base_url + _with_query(path, (*pairs, *parameters.items()))

    def record_link(self, collection: str, record_id: str, /, **parameters: object) -> str:
        return self.link(record_path(collection, record_id), **parameters)

    def here(self, **changes: object) -> str:
        """This page's path and query, without the prefix, with some parameters changed."""
        kept = [(key, value) for key, value in self.request.query.items() if key not in changes]
        # Two slashes at the start would name another host.
        return _with_query("/" + self.request.rel_url.raw_path.lstrip("/"), (*kept, *changes.items()))

    def gettext(self, message: str, /, **values: object) -> str:
        """Plain text. Placeholders look like `%(name)s`, as in templates."""
        return self._messages.gettext(message) % values

    def ngettext(self, singular: str, plural: str, number: int, /, **values: object) -> str:
        """`%(num)s` is the number."""
        return self._messages.ngettext(singular, plural, number) % {"num": self.number(number), **values}

    def explain(self, diagnostic: Diagnostic) -> str:
        return self.gettext(explain(diagnostic))

    def number(self, number: int) -> str:
        return reader_language.format_number(number, self.interface_lang)

    def language_name(self, code: str, reader: str | None = None) -> str:
        return reader_language.name_of_language(code, reader or self.interface_lang)

    def pick(self, value: Value) -> Text:
        return pick(value, self.lang, self.config.languages)

    def show(self, value: Value) -> Markup:
        """The reader's translation as HTML, with its language and direction."""
        return isolated(self.pick(value))

    def field_label(self, field: FieldInfo, language: str | None = None) -> Value:
        """The configured label. The catalogues add the reader's language to a standard one."""
        language = language or self.lang
        labels = {text.lang: text.text for text in field.label}
        if language not in labels and (english := labels.get("en")):
            translated = self.term("field", english, language)
            return (*field.label, Text(translated, language)) if translated else field.label
        return field.label

    def term(self, context: str, english: str, language: str | None = None) -> str | None:
        """The catalogues' other word for a field label or a kind of material, if they have one."""
        messages = catalogue(self.config.root, language)[1] if language and language != self.lang else self._messages
        translated = str(messages.pgettext(context, english))
        return None if translated == english else translated

    def code_label(self, collection: str, field: str, code: str) -> Text | None:
        """What a collection's `[codes]` calls a value, such as a library's code."""
        configured = self.config.collections.get(collection)
        return self.pick(label) if configured and (label := configured.marc.label(field, code)) else None

    def collection_label(self, name: str) -> Value:
        return self.collections[name].label if name in self.collections else plain(name)

    def presentation(self, collection: str) -> Presentation:
        described = self.collections.get(collection)
        fields = described.fields if described else {}
        return Presentation(collection, self.config.languages, fields, self.base_url, self.lang)

    def render(
        self,
        template: str,
        /,
        *,
        status: int = 200,
        headers: Mapping[str, str] | None = None,
        **context: object,
    ) -> web.Response:
        return self.respond(self.fill(template, **context), "text/html", status=status, headers=headers)

    def fill(self, template: str, /, **context: object) -> str:
        if "file_list" in context:
            context["shelf"] = context["file_list"]  # libraries' own templates may know it by this name
        return fill(self.config.root, self._messages, template, {**context, "page": self})

    def respond(
        self, text: str, content_type: str, *, status: int = 200, headers: Mapping[str, str] | None = None
    ) -> web.Response:
        standing = {
            **SECURITY_HEADERS,
            "Content-Language": self.interface_lang,
            "Vary": "Accept-Language, Cookie, Authorization",
            "Cache-Control": "private, no-cache" if self.reader.name else "no-cache",
        }
        if self.session:  # or Back would show the page to the next person, after a sign-out
            standing["Cache-Control"] = "private, no-store"
        body = text.encode(errors="replace")  # an address may hold bytes that are no UTF-8
        response = web.Response(
            body=body, status=status, content_type=content_type, charset="utf-8", headers=standing | dict(headers or {})
        )
        if reader_language.nearest_language(self.request.query.get("lang", ""), self.languages):
            self.set_cookie(response, reader_language.COOKIE, self.lang, seconds=_YEAR_SECONDS)
        return response

    def respond_json(
        self, content: object, *, status: int = 200, headers: Mapping[str, str] | None = None
    ) -> web.Response:
        return self.respond(json.dumps(content, ensure_ascii=False), "application/json", status=status, headers=headers)

    def redirect(self, path: str, /, **parameters: object) -> web.Response:
        return self.respond("", "text/plain", status=303, headers={"Location": self.link(path, **parameters)})

    def refuse(self, error: PageError) -> web.Response:
        error = self.fitted(error)
        response = self.render("error.html", status=error.status, headers=error.headers, error=error)
        if error.status == web.HTTPUnauthorized.status_code:  # the page has the sign-in form
            response.headers["Cache-Control"] = "no-store"
            self.keep_visitor(response)
        return response

    def fitted(self, error: PageError) -> PageError:
        """Only a program is asked for HTTP Basic, and nobody who is signed in is asked to sign in."""
        if error.status == web.HTTPUnauthorized.status_code:
            if self.session:
                return PageError(403, NOT_YOURS, error.detail)
            if sessions.is_browser(self.request):
                error.headers = sessions.FORM_CHALLENGE
        return error


PageHandler = Callable[[Page], Awaitable[web.StreamResponse]]


def page_handler(service: Service, handler: PageHandler) -> Callable[[web.Request], Awaitable[web.StreamResponse]]:
    """An aiohttp handler. A `PageError` or a `Diagnostic` from `handler` becomes an error page."""

    async def handle(request: web.Request) -> web.StreamResponse:
        page = Page(request, service)
        try:
            await page.identify()
            return await handler(page)
        except Diagnostic as diagnostic:
            note_of(request).outcome = diagnostic.kind
            return page.refuse(page_error(diagnostic))
        except PageError as error:
            return page.refuse(error)

    return handle


def _with_query(path: str, pairs: Parameters) -> str:
    query = urlencode([pair for pair in pairs if pair[1] not in (None, "")], doseq=True, errors="replace")
    return f"{path}?{query}" if query else path
