"""Which language a reader gets, and what ICU knows about languages."""

import datetime
import re
from collections.abc import Sequence
from functools import lru_cache

import icu
from aiohttp import web

from zakros.gateway.site.messages import INTERFACE_LANGUAGES
from zakros.model.languages import language_name

COOKIE = "zakros-lang"
_ACCEPTED = re.compile(r"([A-Za-z][\w-]*)\s*(?:;\s*q\s*=\s*([01](?:\.\d*)?))?")
_RIGHT_TO_LEFT_SCRIPTS = {"Adlm", "Arab", "Hebr", "Nkoo", "Rohg", "Syrc", "Thaa"}


def offered_languages(library: Sequence[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys((*library, *INTERFACE_LANGUAGES)))


def choose_language(request: web.Request, offered: Sequence[str]) -> str:
    """The `lang` parameter, else the remembered choice, else the browser's wish, else the library's first."""
    accepted = _ACCEPTED.findall(request.headers.get("Accept-Language", "")[:500])
    by_weight = sorted(accepted, key=lambda entry: -float(entry[1] or 1))
    wishes = (
        request.query.get("lang", ""),
        request.cookies.get(COOKIE, ""),
        *(tag for tag, weight in by_weight if float(weight or 1)),
    )
    return next(filter(None, (nearest_language(wish, offered) for wish in wishes)), offered[0])


def nearest_language(wish: str, offered: Sequence[str]) -> str | None:
    """`el` for `el-GR`, and `pt-BR` for `pt`."""
    wish = wish.lower().replace("_", "-")
    same = (code for code in offered if code.lower() == wish)
    akin = (code for code in offered if code.partition("-")[0] == wish.partition("-")[0])
    return next(same, None) or next(akin, None)


@lru_cache(maxsize=256)
def direction(language: str) -> str:
    locale = icu.Locale(language)
    locale.addLikelySubtags()
    return "rtl" if locale.getScript() in _RIGHT_TO_LEFT_SCRIPTS else "ltr"


@lru_cache(maxsize=4096)
def name_of_language(code: str, reader: str) -> str:
    """With a capital, as it stands alone in a list."""
    name = language_name(code, reader) or code
    return name[:1].upper() + name[1:]


@lru_cache(maxsize=4096)
def format_number(number: int, language: str) -> str:
    return str(_number_format(language).format(number))


def format_date(date: datetime.date, with_day: bool, language: str) -> str:
    noon = datetime.datetime(date.year, date.month, date.day, 12, tzinfo=datetime.UTC)
    return str(_date_format("yMMMMd" if with_day else "yMMMM", language).format(noon.timestamp()))


@lru_cache(maxsize=64)
def _date_format(skeleton: str, language: str) -> icu.DateFormat:
    locale = icu.Locale(f"{language}@calendar=gregorian;numbers=latn")
    made = icu.SimpleDateFormat(icu.DateTimePatternGenerator.createInstance(locale).getBestPattern(skeleton), locale)
    made.setTimeZone(icu.TimeZone.getGMT())
    return made


@lru_cache(maxsize=64)
def _number_format(language: str) -> icu.NumberFormat:
    # Latin digits everywhere, to agree with the years and identifiers beside them.
    return icu.NumberFormat.createInstance(icu.Locale(f"{language}@numbers=latn"))
