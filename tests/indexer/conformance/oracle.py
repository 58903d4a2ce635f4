"""What a search should find, by reading every record. It shares no analysis and no query code with the product.

Records and queries are written in the words of VOCABULARY, which says outright which spellings are one word.
"""

import operator
import re
from itertools import product

import icu

from zakros.model.query import MASK_MANY, MASK_ONE, And, AndNot, Clause, Everything, Match, Near, Or, Years

VOCABULARY = {
    "map": ["map", "Map", "MAP"],
    "maps": ["maps", "Maps", "ｍａｐｓ"],
    "mapping": ["mapping"],
    "old": ["old", "Old"],
    "of": ["of"],
    "fish": ["fish", "ﬁsh"],
    "1956": ["1956", "١٩٥٦", "१९५६"],
    "lodz": ["Łódź", "lodz", "Ło\u0301dz\u0301"],
    "strasse": ["Straße", "STRASSE"],
    "istanbul": ["İstanbul", "ıstanbul", "istanbul"],
    "angstrom": ["Ångstrom", "angstrom"],
    "zebra": ["zebra", "Zèbra"],
    "muller": ["Müller", "muller"],
    "mueller": ["Mueller"],
    "quran": ["Qurʼān", "quran"],
    "c++": ["C++"],
    "οδοσ": ["ΟΔΟΣ", "οδός", "ὁδός"],
    "odos": ["odos"],
    "елка": ["Ёлка", "елка"],
    "احمد": ["أَحْمَد", "احمد"],
    "שלום": ["שָׁלוֹם", "שלום"],
    "काल": ["काल"],
    "कल": ["कल"],
}
WORD_OF = {spelling: word for word, spellings in VOCABULARY.items() for spelling in spellings}
SECOND_SPELLINGS = [{"Müller": "mueller"}, dict.fromkeys(VOCABULARY["οδοσ"], "odos")]
ONE_STEM = {"map", "maps", "mapping"}
SEPARATORS = [" ", " ", " ", ", ", " : ", "-", " / "]
POINTS = {"title": ["title"], "author": ["author"], "subject": ["subject", "keyword"], "keyword": ["keyword"],
          "notes": ["notes"], "shelf": ["shelf"]}  # fmt: skip
POINTS["anything"] = ["title", "author", "subject", "keyword", "notes", "shelf", "date"]
RELATIONS = {"<": operator.lt, "<=": operator.le, "=": operator.eq, ">=": operator.ge, ">": operator.gt}


def spellings_in(text):
    return re.findall(r"[^ ,:/-]+", text)


def readings(record, point):
    """The words of each translation of each value, once for each mix of second spellings."""
    for text in (text for name in POINTS[point] for value in record.fields.get(name, ()) for text in value):
        for mix in product(*([{}, second] for second in SECOND_SPELLINGS)):
            known = {**WORD_OF, **mix[0], **mix[1]}
            yield [known.get(spelling, spelling) for spelling in spellings_in(text.text)]


def is_word(sought, word, stem):
    if MASK_MANY in sought or MASK_ONE in sought:
        return bool(re.fullmatch(re.escape(sought).replace(MASK_MANY, ".*").replace(MASK_ONE, "."), word))
    return WORD_OF[sought] == word or (stem and {WORD_OF[sought], word} <= ONE_STEM)


def places(clause, words):
    """The first and last position of each place where the term stands as a phrase."""
    sought, exact = clause.term.split(), clause.match is Match.EXACT
    at_start = (exact or clause.at_start) and sought[0][0] != MASK_MANY
    at_end = (exact or clause.at_end) and sought[-1][-1] != MASK_MANY
    for first in range(len(words) - len(sought) + 1):
        last = first + len(sought) - 1
        anchored = (first == 0 or not at_start) and (last == len(words) - 1 or not at_end)
        if anchored and all(is_word(one, words[first + at], clause.stem) for at, one in enumerate(sought)):
            yield first, last


def are_near(near, words):
    for (left_first, left_last), (right_first, right_last) in product(
        places(near.left, words), places(near.right, words)
    ):
        apart = right_first - left_last if right_first > left_last or near.ordered else left_first - right_last
        if apart > 0 and RELATIONS[near.relation](apart, near.distance):
            return True
    return False


def year_of(record):
    return next((int(re.search(r"\d{4}", value[0].text)[0]) for value in record.fields.get("date", ())), None)


def matches(query, record):
    match query:
        case And(operands):
            return all(matches(operand, record) for operand in operands)
        case Or(operands):
            return any(matches(operand, record) for operand in operands)
        case AndNot(keep, drop):
            return matches(keep, record) and not matches(drop, record)
        case Everything():
            return True
        case Years(_, first, last):
            return year_of(record) is not None and (first or 0) <= year_of(record) <= (last or 9999)
        case Near():
            return any(are_near(query, words) for words in readings(record, query.left.field))
        case Clause(match=Match.ALL | Match.ANY, at_start=False, at_end=False):
            words = {word for words in readings(record, query.field) for word in words}
            enough = all if query.match is Match.ALL else any
            return enough(any(is_word(one, word, query.stem) for word in words) for one in query.term.split())
        case Clause():
            return any(any(places(query, words)) for words in readings(record, query.field))
    raise AssertionError(query)


def in_order(records, keys, language):
    """Sorted by one key after another, from the last. A missing value is last in either direction."""
    collator = icu.Collator.createInstance(icu.Locale(language))
    collator.setAttribute(icu.UCollAttribute.NORMALIZATION_MODE, icu.UCollAttributeValue.ON)

    def shown(record, field):
        if field == "date":
            return year_of(record)
        by_language = {text.lang: text.text for text in record.fields[field][0]}
        text = next(by_language[one] for one in (language, "en", "el", None) if one in by_language)
        return collator.getSortKey("".join(letter for letter in text if letter not in "ʻʼʹʺ"))

    for key in reversed(keys):
        having = [record for record in records if key.field in record.fields]
        having.sort(key=lambda record: shown(record, key.field), reverse=key.descending)
        records = having + [record for record in records if key.field not in record.fields]
    return records
