"""Another server's records and headings in this library's order, so that they can be merged with its own."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

from zakros.analysis.forms import BETWEEN_VALUES, key_maker, year_token
from zakros.analysis.ordering import filing_key, place_maker, value_getter
from zakros.config.configuration import Collection
from zakros.model.dates import year_of
from zakros.model.fields import FieldInfo
from zakros.model.record import Record
from zakros.model.results import Heading, Hit, SortKey
from zakros.model.text import Text

LAST = b"\xff"  # after the place of any record


class Order:
    def __init__(
        self, collection: Collection, keys: Sequence[SortKey], language: str, languages: Sequence[str]
    ) -> None:
        self._getters = [value_getter(collection, key.field) for key in keys]
        self._place = place_maker(collection, keys, language, languages)

    def _place_of(self, hit: Hit) -> bytes:
        if not isinstance(hit.record, Record):
            return LAST
        return self._place([getter(hit.record) for getter in self._getters])

    def sorted(self, hits: Iterable[Hit]) -> list[Hit]:
        return sorted(hits, key=self._place_of)

    def places(self, hits: Iterable[Hit]) -> list[bytes]:
        """Of hits that are in order already. One that cannot be read stays beside its neighbour."""
        places = [b""]
        for place in map(self._place_of, hits):
            places.append(places[-1] if place == LAST else place)
        return places[1:]

    def holds_for(self, hits: Sequence[Hit]) -> bool:
        """Some servers report a sort that they did not do. Others only file a few records by rules of their own."""
        steps = [earlier < later for earlier, later in pairwise(self.places(hits)) if earlier != later]
        return 5 * steps.count(False) <= len(steps)


def placed(heading: Heading, field: FieldInfo, language: str | None) -> Heading:
    """With the place that a local scan would give it, and in lower case as local terms are."""
    if field.kind == "text":
        heading = heading._replace(term=heading.term.lower())
    if field.kind == "date" and (year := year_of(heading.term)):
        return heading._replace(order=year_token(year).encode())
    key = key_maker(field)(Text(heading.term)).partition(BETWEEN_VALUES)[0].encode()
    return heading._replace(order=filing_key(heading.display, 0, language) + key if language else key)
