"""Who may have a file, as a repository's export words it. What cannot be understood closes the file."""

import re
from datetime import date, timedelta
from typing import NamedTuple

from zakros.formats.written_dates import iso_parts, parse_date
from zakros.model.record import ACCESS_LEVELS, OPEN, STAFF, Access

_NEVER = 2900  # repositories write a year such as 2999 or 9999 for an embargo with no end
_ISO_DAY = re.compile(r"(?<!\d)\d{4}-\d\d-\d\d(?!\d)")
_ENDLESS = re.compile(r"(?i)forever|permanent|indefinite|never")
_EMBARGOED = re.compile(r"(?i)embarg|c_f1cf|sperrfrist")
_CLOSED = re.compile(
    r"(?i)(?<!not )\b(?:restricted|closed|confidential|restringido|restrito|restreint|cerrado|fechado|gesperrt"
    r"|περιορισμένη|κλειστή)|c_16ec|c_14cb|\bno access|\bnot (?:publicly )?(?:available|accessible|open)"
    r"|\b(?:campus|staff|members?|users?|community|metadata|institution|university)[ _-]*(?:access |use )?only"
    r"|\b(?:available|accessible) only|\bonly (?:available|accessible)"
)
_OPEN = re.compile(
    r"(?i)(?!.*\b(?:non?|not|after|request|only)\b(?! restriction)).*?"
    r"(?:\b(?:open|public|unrestricted|free|abierto|aberto|libre|ouvert|frei|ανοι[κχ]τή|ελεύθερη)|c_abf2"
    r"|\bno restriction)"
)
# In a note, these words may as well be about the work's subject, so only set phrases count.
_IN_A_NOTE = re.compile(
    r"(?i)\bembargoed\b|under embargo|embargo\W+(?:until|till|period|date|ends?|expires?|lift|\d)|restricted access"
    r"|access (?:is )?restricted|restricted (?:to (?:campus|staff|\w+ users)|until)|campus (?:access )?only"
)
_NO_EMBARGO = re.compile(r"(?i)no(?:ne|t applicable)?|false|0|n/?a|open(?: ?access)?|.*\b(?:no|not|without) embargo.*")


class Restriction(NamedTuple):
    access: Access = OPEN
    embargo: date | None = None
    doubt: str = ""  # the statement that closed the file for good, for the librarian to judge

    def __and__(self, other: "Restriction") -> "Restriction":
        """As narrow as either of the two."""
        embargo = max(filter(None, (self.embargo, other.embargo)), default=None)
        return Restriction(max(self.access, other.access, key=ACCESS_LEVELS.index), embargo, self.doubt or other.doubt)


def closed_by(statement: str) -> Restriction:
    return Restriction(STAFF, doubt=" ".join(statement.split())[:120])


def opening_day(written: str) -> date | None:
    """The day on which an embargo ends. Where the text can mean several days, the last; None for never."""
    days = _ISO_DAY.findall(written)
    text = max(days) if days else written.strip()
    try:
        if parts := iso_parts(text):
            year, month, day = (int(part or 0) for part in parts)
            found = date(year, month, day) if day else _after_month(date(year, month or 12, 1))
        elif len(re.findall(r"\d+", text)) > 3 + 3 * (":" in text) or not re.search(r"(?<!\d)\d{4}(\d{4})?\b", text):
            return None
        elif readings := [one.date for order in ("day", "month") if (one := parse_date(text, order=order))]:
            found = max(readings)
            if re.fullmatch(r"\D*(?:\d\d?[/.-])?\d{4}\D*|\d{4}[/.-]\d\d?", text):  # June 2030, 6/2030, until 2030
                found = _after_month(found if found.month > 1 else found.replace(month=12))
        else:
            return None
    except (ValueError, OverflowError):
        return None
    return found if 1970 < found.year < _NEVER else None


def _after_month(day: date) -> date:
    return (day.replace(day=1) + timedelta(31)).replace(day=1)


class Statements:
    """Gathers what one record says of access. An embargo that is mentioned anywhere needs a date somewhere."""

    def __init__(self) -> None:
        self._restriction = Restriction()
        self._undated = ""

    def embargo(self, text: str, name: str) -> None:
        """The value of a field for an embargo's terms or end."""
        if _NO_EMBARGO.fullmatch(text):
            return
        if not _ENDLESS.search(text) and (day := opening_day(text)):
            self._restriction &= Restriction(embargo=day)
        elif _ENDLESS.search(text) or re.search(r"\d{4}", text):
            self._restriction &= closed_by(f"{name}: {text}")
        else:
            self.mention(text, name)

    def mention(self, text: str, name: str) -> None:
        """Says that there is an embargo, but not until when."""
        if not _NO_EMBARGO.fullmatch(text):
            self._undated = self._undated or f"{name}: {text}"

    def rights(self, text: str, name: str, is_about_access: bool = False) -> None:
        """A field that is about nothing but access has to say that the files are open."""
        if _EMBARGOED.search(text) and not _NO_EMBARGO.fullmatch(text):
            self._embargo_in(text, name)
        elif _CLOSED.search(text) or (is_about_access and not _OPEN.match(text) and not _NO_EMBARGO.fullmatch(text)):
            self._restriction &= closed_by(f"{name}: {text}")

    def note(self, text: str, name: str) -> None:
        if found := _IN_A_NOTE.search(text):
            if re.search("(?i)embargo|until", found[0]):
                self._embargo_in(text[max(found.start() - 8, 0) :], name)
            else:
                self._restriction &= closed_by(f"{name}: {text[found.start() :]}")

    def restriction(self, dated_elsewhere: bool = False) -> Restriction:
        if self._undated and not (self._restriction.embargo or dated_elsewhere):
            return self._restriction & closed_by(self._undated)
        return self._restriction

    def _embargo_in(self, text: str, name: str) -> None:
        # Any other year in a sentence may be that of the copyright.
        if found := re.search(
            r"(?i)(?:until|till|ends?|expires?|lift(?:s|ed)?|embargo)\W+((?:\w+\W+){0,3}\d{4}\S*)", text
        ):
            self.embargo(" ".join(_ISO_DAY.findall(text, found.start())) or found[1], name)
        else:
            self.mention(text, name)
