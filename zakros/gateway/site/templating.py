"""Jinja, set up for one library and one language."""

import logging
import os
import traceback
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from html import escape
from pathlib import Path
from types import MethodType

import jinja2
import markupsafe
from babel.support import Translations
from jinja2 import nodes
from jinja2.compiler import CodeGenerator, Frame
from jinja2.runtime import Context
from markupsafe import Markup

from zakros.gateway.site.failures import cause
from zakros.gateway.site.messages import BUILT_IN, template_folders
from zakros.model.text import Text

log = logging.getLogger(__name__)

_BUILT_IN_PREFIX = "zakros/"  # lets a library's template extend the one that it stands in for


class _OverridingLoader(jinja2.FileSystemLoader):
    """Notices a template that the library adds while the server runs; Jinja only watches the file that it read."""

    def get_source(self, environment: jinja2.Environment, template: str) -> tuple[str, str, Callable[[], bool]]:
        if template.startswith(_BUILT_IN_PREFIX):
            return jinja2.FileSystemLoader(BUILT_IN).get_source(environment, template.removeprefix(_BUILT_IN_PREFIX))
        source, filename, unchanged = super().get_source(environment, template)
        override = Path(self.searchpath[0], template)
        was_overridden = override.is_file()
        return source, filename, lambda: unchanged() and override.is_file() == was_overridden


class _Compiler(CodeGenerator):
    """Has templates use `escaped`. Jinja's own function makes a Markup of every value, which is slow."""

    def visit_Template(self, node: nodes.Template, frame: Frame | None = None) -> None:
        super().visit_Template(node, frame)
        self.writeline(f"from {__name__} import escaped as escape")


class _Context(Context):
    """Calls the methods of `page` and its like at once. Jinja would first ask each whether it wants the context."""

    def call(self, called: Callable[..., object], /, *args: object, **kwargs: object) -> object:
        if type(called) is not MethodType or not called.__module__.startswith("zakros."):
            return super().call(called, *args, **kwargs)
        kwargs.pop("_loop_vars", None)
        kwargs.pop("_block_vars", None)
        return called(*args, **kwargs)


def _joined(parts: Iterable[object]) -> Markup:
    """As `join(" · ")`, in a fifth of its time."""
    return str.__new__(Markup, " · ".join(map(escaped, parts)))


def escaped(value: object) -> str:
    """A value of a template, as it stands in the page."""
    if type(value) is Markup:
        return value
    if type(value) is int:
        return str(value)
    return escape(value) if type(value) is str else markupsafe.escape(value)


def fill(root: Path, messages: Translations, template: str, context: Mapping[str, object]) -> str:
    """A mistake in a template of the library's own is logged, and the reader gets the built-in page."""
    folders = template_folders(root)
    if not os.path.isdir(folders[0]):
        return _environment((BUILT_IN,), messages).get_template(template).render(context)
    try:
        return _environment(folders, messages).get_template(template).render(context)
    except Exception as error:
        text = _environment((BUILT_IN,), messages).get_template(template).render(context)
        log.warning("%s is not used: %s", _place_of(error, folders[0]), error)
        return text


def _place_of(error: Exception, own: Path) -> str:
    """Jinja rewrites a traceback so that its frames are lines of templates."""
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if Path(frame.filename).is_relative_to(own)]
    return f"{frames[-1].filename}, line {frames[-1].lineno}" if frames else f"A template in {own}"


@lru_cache(maxsize=64)
def _environment(folders: tuple[Path, ...], messages: Translations) -> jinja2.Environment:
    made = jinja2.Environment(
        loader=_OverridingLoader(folders, encoding="utf-8-sig"),
        autoescape=True,
        auto_reload=len(folders) > 1,  # only the library's own templates change, and a page includes a dozen
        extensions=["jinja2.ext.i18n"],
        trim_blocks=True,
        lstrip_blocks=True,
    )
    made.code_generator_class, made.context_class = _Compiler, _Context
    made.install_gettext_translations(messages, newstyle=True)  # type: ignore[attr-defined]
    made.filters.update(isolated=isolated, cause=cause, in_a_row=_joined)
    return made


def isolated(text: Text | str, html: str | None = None) -> Markup:
    """Text in its own language and direction, whatever the page's. An empty `lang` says that it is not known.

    `html` stands for the words, and must be escaped already.
    """
    words, lang = (text, None) if isinstance(text, str) else text[:2]
    # A page of results has some 200 of these, and `Markup.format` would take a fifth of its time.
    lang = escape(lang) if lang else ""
    return str.__new__(Markup, f'<bdi lang="{lang}" dir="auto">{escape(words) if html is None else html}</bdi>')
