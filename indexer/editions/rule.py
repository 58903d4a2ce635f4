"""Whether two records describe one edition. `docs/editions.md` gives the rule in words.

The functions take two arrays of `TRAITS`, and judge each row of one against the same row of the other.
"""

from functools import cached_property

import numpy as np

from zakros.indexer.editions.statements import BODY, ELECTRONIC, FIRST_EDITION, MICROFORM
from zakros.indexer.editions.traits import Array

_FAMILY_SHIFT = 40
_NAME_PARTS = (0xFFFF << 24, 0xFF << 16, 0xFF << 8, 0xFF)  # see `statements.names`
_YEAR_BITS = 0xFFFF
_TELLING_TITLE = 4  # words
_PAGES_MARGIN = 50  # two counts of one book's pages may differ by one in so many


def _same(one: Array, other: Array) -> Array:
    return np.asarray((one == other) & (one != 0))


def _differ(one: Array, other: Array) -> Array:
    return np.asarray((one != other) & (one != 0) & (other != 0))


def _disjoint(one: Array, other: Array) -> Array:
    return np.asarray((one & other == 0) & (one != 0) & (other != 0))


def _any_same(some: Array, others: Array) -> Array:
    return np.asarray(np.any([_same(one, other) for one in some.T for other in others.T], axis=0))


def _bits(sets: Array) -> Array:
    return np.asarray(np.bitwise_count(sets), np.int32)


class Pairs:
    def __init__(self, a: Array, b: Array) -> None:
        self.a, self.b = a, b
        self.same_title = _any_same(a["titles"], b["titles"])
        self.lacks_subtitle = _any_same(a["titles"], b["main_titles"]) | _any_same(a["main_titles"], b["titles"])
        self.same_year = _same(a["year"], b["year"])
        self.same_start = _same(a["first_page"], b["first_page"])
        self.same_pages = self.same_start | _same(a["pages"], b["pages"])
        self.same_place = self.same_start & _same(a["volume"], b["volume"])  # in a journal
        self.same_isbn = _any_same(a["isbns"], b["isbns"])
        self.same_record_number = _same(a["oclc"], b["oclc"]) | _same(a["doi"], b["doi"])
        self.both_have_authors = (a["authors"][:, 0] != 0) & (b["authors"][:, 0] != 0)
        self._common_words = _bits(a["words"] & b["words"])
        self._fewer_words = np.minimum(_bits(a["words"]), _bits(b["words"]))
        self._more_words = np.maximum(_bits(a["words"]), _bits(b["words"]))

    def strength(self) -> Array:
        """0 for different editions. Otherwise more for more evidence, to choose between look-alikes."""
        by_number = self._by_number()
        evidence = (
            (64, by_number & self.same_record_number), (32, by_number), (16, self.same_title), (8, self.same_pages),
            *((2, _same(self.a[name], self.b[name])) for name in ("volume", "issue", "gov_doc", "carrier")),
            (2, self.a["journal"] & self.b["journal"] != 0), (2, self.authors_in_common), (1, self.same_year),
            (1, self.a["id"] == self.b["id"]),
        )  # fmt: skip
        is_one = ~self._vetoed() & (by_number | (self._by_description() & ~self._doubted()))
        return np.where(is_one, sum(weight * found for weight, found in evidence), 0).astype(np.uint8)

    def clash(self) -> Array:
        """Whether the two cannot be one edition, even if a third record matches both."""
        return np.asarray(self._vetoed() | (self._doubted() & ~self._by_number()))

    def same_work(self) -> Array:
        """In any year, edition or format."""
        a, b = self.a, self.b
        anonymous = (a["authors"][:, 0] == 0) & (b["authors"][:, 0] == 0) & (self._fewer_words >= _TELLING_TITLE)
        return np.asarray(
            ~self._other_part() & ((self._titled() & self.authors_in_common) | (anonymous & self.same_title))
        )

    @cached_property
    def authors_in_common(self) -> Array:
        """Names agree in all the parts that both give. Where both records name persons, a body is not enough."""
        a, b = self.a["authors"], self.b["authors"]
        rows, own, other = np.nonzero(_same(a[:, :, None] >> _FAMILY_SHIFT, b[:, None, :] >> _FAMILY_SHIFT))
        one, two = a[rows, own], b[rows, other]
        agree = ~np.any([_differ(one & part, two & part) for part in map(np.uint64, _NAME_PARTS)], axis=0)
        # Persons stand before bodies.
        both_name_persons = (a[rows, 0] & 0xFF != BODY) & (b[rows, 0] & 0xFF != BODY)
        found = np.zeros(len(a), bool)
        found[rows[agree & ~(both_name_persons & (one & 0xFF == BODY))]] = True
        return found

    def _titled(self) -> Array:
        """One may lack the subtitle. But a body issues many works under one main title, and a part has its own name."""
        needs_it = [side["names_a_part"] | (side["authors"][:, 0] & 0xFF == BODY) for side in (self.a, self.b)]
        return np.asarray(self.same_title | (self.lacks_subtitle & (self.same_pages | ~np.any(needs_it, axis=0))))

    def _by_number(self) -> Array:
        """Numbers are mistyped, used again, and shared by the volumes of a set, so the rest must bear them out."""
        a, b = self.a, self.b
        agree = self.same_title | self.lacks_subtitle
        alike = agree | ((2 * self._common_words >= self._fewer_words) & (self._common_words > 0))
        unreadable = (a["is_latin"] != b["is_latin"]) | (self._fewer_words == 0)
        strangers = self.both_have_authors & ~self.authors_in_common & ~(alike | unreadable)
        own_isbns = (a["isbns"][:, 1] != 0) & (b["isbns"][:, 1] != 0) & (a["isbns"].sum(1) != b["isbns"].sum(1))
        siblings = _any_same(a["main_titles"], b["main_titles"]) & (a["names_a_part"] | b["names_a_part"])
        siblings |= (own_isbns | _differ(a["oclc"], b["oclc"])) & ~self.same_record_number
        siblings &= ~self.same_pages
        of_a_set = ~agree & (siblings | _differ(a["gov_doc"], b["gov_doc"]) | _differ(a["in_series"], b["in_series"]))
        reissued = _differ(a["year"], b["year"]) & (abs(a["year"] - b["year"]) > 1) & ~self.same_pages
        borne_out = (alike | unreadable | self.authors_in_common | self.same_pages) & ~reissued
        numbered = self.same_isbn | (_same(a["serial_number"], b["serial_number"]) & agree)
        return np.asarray(~strangers & ~of_a_set & (self.same_record_number | (numbered & borne_out)))

    def _by_description(self) -> Array:
        a, b = self.a, self.b
        titled = self._titled()
        nearly = (5 * self._common_words >= 4 * self._more_words) | (self._common_words == self._fewer_words)
        nearly &= self._fewer_words >= _TELLING_TITLE
        in_one_place = self.same_place & (abs(a["year"] - b["year"]) <= 1) & (titled | nearly)
        same_issuer = (a["publisher"] & b["publisher"] != 0) | self.same_place
        is_telling = self._fewer_words >= _TELLING_TITLE
        needs_no_author = (~self.both_have_authors & (is_telling | same_issuer)) | (is_telling & self.same_place)
        by_pages = needs_no_author & self.same_title & self.same_year & self.same_pages
        return np.asarray((self.authors_in_common & ((titled & self.same_year) | in_one_place)) | by_pages)

    def _vetoed(self) -> Array:
        """What even a shared identifier cannot outweigh."""
        a, b = self.a, self.b
        longer = np.maximum(a["pages"], b["pages"])
        other_pages = _differ(a["pages"], b["pages"])
        other_pages &= longer - np.minimum(a["pages"], b["pages"]) > longer // _PAGES_MARGIN
        other_pages |= _differ(a["first_page"], b["first_page"])
        # One record may have been made before publication, with other pages.
        other_pages &= ~(self.same_record_number & self.same_title)
        stated = [_differ(a[name], b[name]) for name in ("volume", "edition", "carrier")]
        return np.asarray(np.any([*stated, other_pages, self._other_part()], axis=0))

    def _other_part(self) -> Array:
        a, b = self.a, self.b
        as_volume = _same(a["part"], b["volume"]) | _same(a["volume"], b["part"])
        other = ((a["part"] != b["part"]) & ~as_volume) | _differ(a["numbers"], b["numbers"])
        return np.asarray(other & ~self.same_title)

    def _doubted(self) -> Array:
        """What keeps records apart unless they share an identifier."""
        a, b = self.a, self.b
        both_have_isbns = (a["isbns"][:, 0] != 0) & (b["isbns"][:, 0] != 0)
        reasons = (
            np.maximum(a["edition"], FIRST_EDITION) != np.maximum(b["edition"], FIRST_EDITION),
            *((a["carrier"] == form) != (b["carrier"] == form) for form in (ELECTRONIC, MICROFORM)),
            _disjoint(a["kinds"], b["kinds"]),
            both_have_isbns & ~self.same_isbn,
            *(_differ(a[number], b[number]) for number in ("doi", "report", "gov_doc", "in_series")),
            _differ(a["year"], b["year"]) & ~self.same_place,
            _differ(a["language"], b["language"]) & ~self.same_place,
            _differ(a["issue"], b["issue"]) & ~self.same_start,
            _disjoint(a["journal"], b["journal"]) & ~self.same_start & ~_same(a["volume"], b["volume"]),
            _disjoint(a["publisher"], b["publisher"]) & ~self.same_pages & (a["journal"] | b["journal"] == 0),
        )
        return np.asarray(np.any(reasons, axis=0))


def keys_of(traits: Array) -> tuple[Array, Array]:
    """Numbers of which two records of one edition share at least one, ascending, and the row of each."""
    year = traits["year"].astype(np.uint16)
    kinds = [(key | year, rows) for key, rows in _work_keys(traits)]
    pages = np.where(traits["first_page"] != 0, traits["first_page"], traits["pages"])
    kinds.append((mixed(traits["titles"][:, 0], pages, year), (traits["titles"][:, 0] != 0) & (pages != 0)))
    in_a_journal = (traits["volume"] != 0) & (traits["first_page"] != 0)
    for family in traits["authors"].T[:2] >> _FAMILY_SHIFT:
        kinds.append((mixed(traits["volume"], traits["first_page"], family), in_a_journal & (family != 0)))
    for number in (*traits["isbns"].T, traits["oclc"], traits["doi"], traits["serial_number"]):
        kinds.append((mixed(number), number != 0))
    keys = np.concatenate([key[wanted] for key, wanted in kinds])
    rows = np.concatenate([np.flatnonzero(wanted) for _, wanted in kinds])
    order = keys.argsort()
    return keys[order], rows[order].astype(np.int32)


def work_ranges(traits: Array) -> tuple[Array, Array]:
    """The first and last of those keys that the same works have in any year."""
    firsts = np.concatenate([key[wanted] for key, wanted in _work_keys(traits)])
    return firsts, firsts | _YEAR_BITS


def _work_keys(traits: Array) -> list[tuple[Array, Array]]:
    """Each form of the title with each author, and which rows have both. The lowest bits are left for the year."""
    families, wholes, mains = traits["authors"] >> _FAMILY_SHIFT, traits["titles"], traits["main_titles"]
    titles = np.concatenate((wholes, np.where(mains == wholes, 0, mains)), axis=1)
    keys = mixed(titles[:, :, None], families[:, None, :]) & ~np.uint64(_YEAR_BITS)
    named = (families != 0) | (np.arange(families.shape[1]) == 0)  # a work with no author has a key too
    wanted = (titles != 0)[:, :, None] & named[:, None, :]
    return [(keys[:, form, at], wanted[:, form, at]) for form, at in np.ndindex(keys.shape[1:])]


def mixed(*columns: Array) -> Array:
    """One 64-bit hash of each row."""
    hashes: Array = np.zeros(1, np.uint64)
    for column in columns:
        hashes = (hashes + column.astype(np.uint64)) * np.uint64(0x9E3779B97F4A7C15)
        hashes ^= hashes >> 29
    return hashes
