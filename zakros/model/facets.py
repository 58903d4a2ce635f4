"""The names of facets. Any field is one under its own name; these few are not fields."""

COLLECTION = "collection"
YEAR = "year"
PERIODS = "year periods"  # the years, gathered into a few bars
TYPE = "type"  # the kinds of material. The field of that name holds whatever each record calls itself.
ONLINE = "online"
TYPE_POINT, ONLINE_POINT = "resource-type", "is-online"  # an index works these out from each record
YES = "1"  # the one value of `is-online`
USUAL_FACETS = (TYPE, ONLINE, "library", YEAR, "author", "subject", "language")


def facet_point(name: str) -> str:
    """The access point whose values a facet counts."""
    return {YEAR: "date", TYPE: TYPE_POINT, ONLINE: ONLINE_POINT}.get(name, name)
