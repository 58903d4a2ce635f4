"""Style sheets, scripts, the logo and the library's colour."""

import colorsys
from functools import lru_cache
from pathlib import Path

from aiohttp import web

from zakros.gateway.site.failures import PageError
from zakros.gateway.site.messages import template_folders
from zakros.gateway.site.page import SECURITY_HEADERS, Page

DEFAULT_COLOUR = "#1d5c63"
_HEADERS = {**SECURITY_HEADERS, "Cache-Control": "max-age=600"}
# An SVG logo may style itself, but runs no script when it is opened alone.
_LOGO_POLICY = {"Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:; sandbox"}
# Of the surfaces in base.css that links stand on, the least favourable in each scheme.
_LIGHT_SURFACE, _DARK_SURFACE = "#f1eee7", "#262b2e"
_CONTRAST = 5.0  # WCAG AA asks for 4.5


async def static_file(page: Page) -> web.FileResponse:
    name = page.request.match_info["name"]
    return _first_file([folder / "static" / name for folder in template_folders(page.config.root)], _HEADERS)


async def logo(page: Page) -> web.FileResponse:
    return _first_file([page.config.root / page.config.settings.logo], _HEADERS | _LOGO_POLICY)


async def theme(page: Page) -> web.Response:
    """A sheet of its own, because the content security policy allows no inline style."""
    colour = page.config.settings.colour or DEFAULT_COLOUR
    on_light, on_dark = legible(colour, _LIGHT_SURFACE), legible(colour, _DARK_SURFACE)
    sheet = (
        f":root {{ --brand: {colour}; --accent: {on_light}; }}\n"
        f"@media screen and (prefers-color-scheme: dark) {{ :root {{ --accent: {on_dark}; }} }}\n"
    )
    return web.Response(text=sheet, content_type="text/css", headers=_HEADERS)


@lru_cache(maxsize=16)
def legible(colour: str, surface: str) -> str:
    """The colour, made darker or lighter until text in it can be read on the surface."""
    hue, lightness, saturation = colorsys.rgb_to_hls(*_channels(colour))
    step = -0.01 if _luminance(surface) > 0.5 else 0.01
    while contrast(colour, surface) < _CONTRAST:
        lightness = min(1, max(0, lightness + step))
        colour = "#" + bytes(round(part * 255) for part in colorsys.hls_to_rgb(hue, lightness, saturation)).hex()
    return colour


def contrast(one: str, other: str) -> float:
    darker, lighter = sorted((_luminance(one), _luminance(other)))
    return (lighter + 0.05) / (darker + 0.05)


def _luminance(colour: str) -> float:
    red, green, blue = (c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in _channels(colour))
    return float(0.2126 * red + 0.7152 * green + 0.0722 * blue)


def _channels(colour: str) -> list[float]:
    digits = colour[1:] if len(colour) == 7 else "".join(digit * 2 for digit in colour[1:])
    return [part / 255 for part in bytes.fromhex(digits)]


def _first_file(paths: list[Path], headers: dict[str, str]) -> web.FileResponse:
    for path in paths:
        if path.is_file():
            return web.FileResponse(path, headers=headers)
    raise PageError(404)
