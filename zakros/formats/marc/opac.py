"""Z39.50's OPAC record: a MARC record with its copies. `write` gives it as the XML that YAZ makes of it."""

from typing import NamedTuple

from zakros.marc.holdings.copies import Copy
from zakros.marc.holdings.wording import AVAILABLE, STATUSES, labelled
from zakros.marc.mapping.mapping import MarcMapping
from zakros.marc.output import to_marcxml
from zakros.model.presentation import Presentation
from zakros.model.record import Record
from zakros.model.text import pick
from zakros.model.xml_text import escape


class Element(NamedTuple):
    tag: int  # in the ASN.1
    name: str
    value: str | bool


class Holding(NamedTuple):
    """The members of HoldingsAndCircData, and those of its one CircRecord if it has one."""

    place: list[Element]
    circulation: list[Element]


def holdings(record: Record, presentation: Presentation) -> list[Holding]:
    if not isinstance(mapping := record.mapping, MarcMapping) or not (copies := mapping.copies(record)):
        return []
    day = presentation.status_day(record) if any(copy.status for copy in copies) else None
    return [
        _holding(
            labelled(copy, mapping.given, lambda label: pick(label, presentation.language, presentation.languages)),
            f"{day:%y%m%d}" if day and copy.status else "",
        )
        for copy in copies
    ]


def _holding(copy: Copy, day: str) -> Holding:
    runs = (copy.volume, copy.summary, copy.supplements and f"Supplements: {copy.supplements}")
    held = "; ".join(filter(None, (*runs, copy.indexes and f"Indexes: {copy.indexes}")))
    place = [
        Element(7, "dateOfReport", day),
        Element(8, "nucCode", copy.institution),
        Element(9, "localLocation", "" if copy.library == copy.institution else copy.library),
        Element(10, "shelvingLocation", copy.location),
        Element(11, "callNumber", copy.call_number),
        Element(13, "copyNumber", copy.copy_number),
        Element(14, "publicNote", copy.note),
        Element(17, "enumAndChron", held),
    ]
    # The syntax has no word for "unknown", so a copy counts as available unless its status says otherwise.
    is_available = copy.status in ("", AVAILABLE)
    circulation = [
        Element(1, "availableNow", is_available),
        Element(2, "availabilityDate", copy.due),
        Element(4, "restrictions", "" if is_available else STATUSES.get(copy.status, copy.status)),
        Element(5, "itemId", copy.barcode),
        Element(6, "renewable", False),
        Element(7, "onHold", copy.status == "on-hold"),
        Element(8, "enumAndChron", copy.volume),
    ]
    parts = (place, circulation if copy.status or copy.barcode else [])
    return Holding(*([one for one in part if one.value != ""] for part in parts))


def write(record: Record, presentation: Presentation) -> str:
    written = []
    for place, circulation in holdings(record, presentation):
        loan = f"<circulations><circulation>{_xml(circulation)}</circulation></circulations>" if circulation else ""
        written.append(f"<holding>{_xml(place)}{loan}</holding>")
    # The schema has no namespace, and the reply around it may have a default one.
    return (
        f'<opacRecord xmlns=""><bibliographicRecord>{to_marcxml(record, presentation)}</bibliographicRecord>'
        f"<holdings>{''.join(written)}</holdings></opacRecord>"
    )


def _xml(elements: list[Element]) -> str:
    return "".join(
        f'<{name} value="{value:d}"/>' if isinstance(value, bool) else f"<{name}>{escape(value)}</{name}>"
        for _, name, value in elements
    )
