"""Jinja, set up for one library and one language."""

from collections.abc import Callable
from functools import lru_cache
from pathlib import Path

import jinja2
from markupsafe import Markup

from catalog.text import Text
from gateway.messages import catalogue, template_folders


class _OverridingLoader(jinja2.FileSystemLoader):
    """Notices a template that the library adds while the server runs; Jinja only watches the file that it read."""

    def get_source(self, environment: jinja2.Environment, template: str) -> tuple[str, str, Callable[[], bool]]:
        source, filename, unchanged = super().get_source(environment, template)
        override = Path(self.searchpath[0], template)
        was_overridden = override.is_file()
        return source, filename, lambda: unchanged() and override.is_file() == was_overridden


@lru_cache(maxsize=64)
def environment(root: Path, language: str) -> jinja2.Environment:
    made = jinja2.Environment(
        loader=_OverridingLoader(template_folders(root)),
        autoescape=True,
        extensions=["jinja2.ext.i18n"],
        trim_blocks=True,
        lstrip_blocks=True,
    )
    made.install_gettext_translations(catalogue(root, language)[1], newstyle=True)  # type: ignore[attr-defined]
    made.filters["isolated"] = isolated
    return made


def isolated(text: Text | str, content: Markup | None = None) -> Markup:
    """Text in its own language and direction, whatever the page's. An empty `lang` says that it is not known."""
    words, lang = (text, None) if isinstance(text, str) else text[:2]
    return Markup('<bdi lang="{}" dir="auto">{}</bdi>').format(lang or "", words if content is None else content)
