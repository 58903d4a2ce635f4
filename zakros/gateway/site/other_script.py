"""Headings that begin with what a reader typed, but in another script. Suggestions and browsing both offer them."""

from collections import Counter

from zakros.analysis.words import is_unspaced, key_of
from zakros.gateway.site.heading_links import filed_form
from zakros.gateway.site.page import Page
from zakros.model.diagnostics import Diagnostic
from zakros.model.results import Heading
from zakros.model.source import Scan

_HEADINGS = 40
_FEWEST_LETTERS = 3  # fewer begin too many words, and are also what the links of an alphabet ask for


async def headings_in_other_script(page: Page, names: tuple[str, ...], point: str, typed: str) -> list[Heading]:
    local = page.local_collections(names)
    if not local or sum(2 if is_unspaced(letter) else letter.isalpha() for letter in typed) < _FEWEST_LETTERS:
        return []
    scan = Scan(point, typed, after=min(_HEADINGS, page.config.limits.scan_terms), other_script=True)
    try:
        return (await page.service.directory.open(local, page.reader).scan(scan)).after
    except Diagnostic:
        return []


async def start_in_other_script(page: Page, names: tuple[str, ...], point: str, typed: str) -> str | None:
    """Where a list has these words in another script. Of several spellings, the one with most records is taken."""
    headings = await headings_in_other_script(page, names, point, typed)
    records: Counter[str] = Counter()
    for heading in headings:
        records[_first_word(heading)] += heading.records
    return next((filed_form(one) for one in headings if records[_first_word(one)] == max(records.values())), None)


def _first_word(heading: Heading) -> str:
    return key_of(heading.term).partition(" ")[0]
