"""MARC 21 holdings records, and the numbers by which they name their books."""

from zakros.config.marc_rules import CONTROL_NUMBER, MarcRules
from zakros.config.settings.marc import Selector, one_value
from zakros.marc import unimarc
from zakros.marc.picking import values_at
from zakros.marc.structure import entry_at
from zakros.model.record import Record

_BOOK = Selector("004")


def is_holdings(record: Record) -> bool:
    """By leader/06. In UNIMARC the same letters may stand for an authority record, and in a book for a mistake."""
    if record.marc is None or record.marc[6] not in b"uvxy" or record.format == unimarc.FORMAT:
        return False
    return bool(entry_at(record.marc, b"004") or not entry_at(record.marc, b"245"))


def own_number(holdings: bytes) -> str:
    """Where it has two 001 fields, the first is its book's. One with none is known by its book."""
    return (values_at(holdings, CONTROL_NUMBER) or [book_number(holdings)])[-1]


def book_number(holdings: bytes) -> str:
    return (values_at(holdings, _BOOK) or values_at(holdings, CONTROL_NUMBER) or [""])[0]


def numbers_of_book(record: Record, given: MarcRules) -> list[str]:
    """All by which a holdings record may name it."""
    others = [one_value(text, "") for text in given.system.also_known_as] if given.system else []
    found = [number for one in (CONTROL_NUMBER, *others) for number in values_at(record.marc or b"", one)]
    return [*dict.fromkeys((*found, record.id))]
