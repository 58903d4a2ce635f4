"""Dublin Core's vocabulary, and the field that each term is read into."""

# Dublin Core has no place for the id of the record itself, so it travels as an identifier with this prefix.
ID_PREFIX = "zakros:"
EMBARGO_END = "info:eu-repo/date/embargoEnd/"  # in dc:date, before the day on which a work opens

ELEMENTS = {
    "title": "title", "creator": "author", "subject": "subject", "description": "abstract", "publisher": "publisher",
    "contributor": "contributor", "date": "date", "type": "type", "format": "format", "identifier": "identifier",
    "source": "source", "language": "language", "relation": "relation", "coverage": "coverage", "rights": "copyright",
}  # fmt: skip

# term: (the element that it refines, its field)
REFINEMENTS = {
    "alternative": ("title", "alt-title"),
    "abstract": ("description", "abstract"),
    "tableOfContents": ("description", "contents"),
    "issued": ("date", "date"),
    "created": ("date", "date"),
    "dateCopyrighted": ("date", "date"),
    "dateAccepted": ("date", "date"),
    "dateSubmitted": ("date", "date"),
    "available": ("date", "date"),
    "modified": ("date", "date"),
    "valid": ("date", "date"),
    "extent": ("format", "extent"),
    "medium": ("format", "format"),
    "bibliographicCitation": ("identifier", "source"),
    "isPartOf": ("relation", "series"),
    "hasPart": ("relation", "relation"),
    "isVersionOf": ("relation", "relation"),
    "hasVersion": ("relation", "relation"),
    "isFormatOf": ("relation", "relation"),
    "hasFormat": ("relation", "relation"),
    "references": ("relation", "relation"),
    "isReferencedBy": ("relation", "relation"),
    "replaces": ("relation", "relation"),
    "isReplacedBy": ("relation", "relation"),
    "requires": ("relation", "relation"),
    "isRequiredBy": ("relation", "relation"),
    "conformsTo": ("relation", "relation"),
    "spatial": ("coverage", "geographic"),
    "temporal": ("coverage", "period"),
    "accessRights": ("rights", "access"),
    "license": ("rights", "copyright"),
}

# Terms that refine no element, so simple Dublin Core cannot carry them.
OTHER_TERMS = (
    "accrualMethod", "accrualPeriodicity", "accrualPolicy", "audience", "educationLevel", "instructionalMethod",
    "mediator", "provenance", "rightsHolder",
)  # fmt: skip
