"""A record's copies as a reader is told of them: with labels for the system's codes, and a link to that system."""

from collections.abc import Callable
from urllib.parse import quote

from zakros.config.marc_rules import MarcRules
from zakros.config.settings.marc import URL_PLACEHOLDER, one_value
from zakros.marc.holdings.copies import Copy
from zakros.marc.picking import values_at
from zakros.model.record import Record
from zakros.model.refusal import N_
from zakros.model.text import Text, Value

AVAILABLE = "available"
STATUSES = {
    AVAILABLE: N_("Available"),
    "unavailable": N_("Not available"),
    "on-loan": N_("On loan"),
    "on-hold": N_("Reserved"),
    "in-transit": N_("In transit"),
    "on-order": N_("On order"),
    "missing": N_("Missing"),
    "damaged": N_("Damaged"),
    "withdrawn": N_("No longer held"),
    "not-for-loan": N_("Not for loan"),
    "check_holdings": N_("Ask the library"),  # Alma's word for a serial
}


def labelled(copy: Copy, given: MarcRules, pick: Callable[[Value], Text]) -> Copy:
    """Its status is then one of STATUSES, or else the library's own text."""

    def label(name: str, code: str) -> str:
        return pick(value).text if (value := given.label(name, code)) else code

    return copy._replace(
        library=label("library", copy.library),
        location=label("location", copy.location),
        status=label("status", copy.status),
        library_code=copy.library_code or copy.library,
        location_code=copy.location_code or copy.location,
    )


def system_url(record: Record, given: MarcRules) -> str | None:
    """The collection's `record_url` for a public record. None if it lacks a number that the address needs."""
    numbers = {
        name: [record.id] if name == "id" else values_at(record.marc, one_value(name, "")) if record.marc else []
        for name in URL_PLACEHOLDER.findall(given.record_url)
    }
    if not numbers or not all(numbers.values()):
        return None
    return URL_PLACEHOLDER.sub(lambda found: quote(numbers[found[1]][0], safe=""), given.record_url)
