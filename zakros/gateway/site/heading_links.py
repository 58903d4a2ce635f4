"""A heading from a scan or a facet, as an address names it."""

from zakros.analysis.words import key_of
from zakros.model.results import Heading

_LONGEST_ARTICLE = 10  # MARC counts up to nine non-filing characters


def filed_form(heading: Heading) -> str:
    """The heading as it is written, less a leading article. It finds what the folded term finds, and reads better."""
    key = key_of(heading.term)
    forms = (heading.display[start:] for start in range(_LONGEST_ARTICLE))
    return next((form.lstrip() for form in forms if key_of(form) == key), heading.term)
