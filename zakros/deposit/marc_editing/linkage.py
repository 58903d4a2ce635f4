"""Keeps a field and its 880, which name each other in $6, true to each other through an edit."""

import re

from zakros.marc.mapping.translations import link_of
from zakros.marc.structure import Field, data_field


def own_tag(field: Field) -> str:
    """Of an 880, the tag that it stands for."""
    return link_of(field.content)[0] if field.tag == "880" else field.tag


def linkage(field: Field) -> tuple[str, int]:
    """Equal for a field and its 880. The number is 0 where there is no such pair."""
    return own_tag(field), link_of(field.content)[1]


def linked(field: Field, tag: str, link: str) -> Field:
    return data_field(tag, field.indicators, [("6", link), *(one for one in field.subfields if one[0] != "6")])


def broken_pairs(fields: list[Field], old: list[Field]) -> set[tuple[str, int]]:
    """The linkages that have lost one of their two fields since `old`."""
    return _unpaired(fields) - _unpaired(old)


def relinked(fields: list[Field], old: list[Field]) -> list[Field]:
    """A field whose 880 has gone loses its $6. An 880 that is left alone gets the occurrence number 00."""
    broken = broken_pairs(fields, old)

    def mended(field: Field) -> Field:
        if field.tag == "880":
            return Field("880", re.sub(r"(\x1f6\W*\d{3}-)\d+", r"\g<1>00", field.content, count=1))
        return data_field(field.tag, field.indicators, [one for one in field.subfields if one[0] != "6"])

    return [mended(field) if linkage(field) in broken else field for field in fields]


def _unpaired(fields: list[Field]) -> set[tuple[str, int]]:
    own, twins = ({linkage(one) for one in fields if (one.tag == "880") == is_twin} for is_twin in (False, True))
    return {link for link in own ^ twins if link[1]}
