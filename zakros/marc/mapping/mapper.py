"""A MARC 21 record as named fields. `mapping.toml` says which subfield goes where."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from functools import lru_cache
from itertools import chain, compress, starmap

from zakros.marc.mapping import material, whole_record
from zakros.marc.mapping.field_values import entries_of, entries_of_each
from zakros.marc.mapping.rules import INDEX_ONLY, STANDARD_RULES, Rules
from zakros.marc.mapping.translations import link_of, linked_entries, tagged
from zakros.marc.structure import Field, build, data_field, parse, raw_tags, tags_and_body
from zakros.model.record import Fields
from zakros.model.text import plain

_LINKED_TAG = re.compile(rb"\x1f6[^0-9\x1f]*(\d{3})")
_FIXED_POSITIONS = {"date": (6, 15), "language": (35, 38)}  # in 008


def fields_of(marc: bytes, rules: Rules = STANDARD_RULES) -> Fields:
    return indexed_fields(marc, rules)[0]


@lru_cache(maxsize=4096)
def _feeds(names: frozenset[str], tag: str, rules: Rules) -> bool:
    return (
        tag < "010" or ("type" in names and tag in material.TELLING_TAGS) or not names.isdisjoint(rules.names_for(tag))
    )


def indexed_fields(
    marc: bytes, rules: Rules = STANDARD_RULES, needed: frozenset[str] | None = None
) -> tuple[Fields, Fields]:
    """The record's fields, and further values that are searched but not displayed. Any but `needed` may lack."""
    tags, body = tags_and_body(marc)
    contents = body.replace("\0", " ").split("\x1e")  # fixed-width exports pad with zero bytes
    if needed and "880" not in tags:
        kept = [_feeds(needed, tag, rules) for tag in tags]
        tags, contents = [*compress(tags, kept)], [*compress(contents, kept)]

    def control(tag: str) -> str:
        return contents[tags.index(tag)] if tag in tags else ""

    fixed = control("008")
    language = fixed[whole_record.LANGUAGE_IN_008].lower()
    coded = [("language", plain(language))] if whole_record.names_a_language(language) else []
    entries = (
        linked_entries(tags, contents, language, rules) if "880" in tags else entries_of_each(tags, contents, rules)
    )
    found: Fields = defaultdict(list)
    for name, value in dict.fromkeys(chain(coded, *entries)):
        found[name].append(value)
    unshown = {name[1:]: found.pop(name) for name in [*found] if name[0] == INDEX_ONLY}
    shown = dict(found)
    for fields in (shown, unshown):
        if "title" in fields and len(title := fields["title"][0]) == 1:
            fields["title"][0] = (tagged(title[0], language),)
    coded_dates = whole_record.dates_in_008(fixed, marc)
    stated = shown.pop("date", None) or shown.get(whole_record.date_fallback(rules.hidden), [])[:1]
    date, other_dates = whole_record.settled_date(stated, coded_dates)
    if second := whole_record.second_date(coded_dates, rules.hidden):
        shown.setdefault(second[0], [plain(second[1])])
    if date:
        shown["date"] = [date]
    if other_dates and "date" in rules.hidden:  # as `other`, they would be searched
        shown.setdefault("date", []).extend(other_dates)
    elif other_dates:
        unshown.setdefault("other", []).extend(other_dates)
    if "oclc" not in shown and (number := whole_record.oclc_in_001(control("001"), control("003"))):
        shown["oclc"] = [plain(number)]
    telling = (field for field in zip(tags, contents, strict=False) if field[0] in material.TELLING_TAGS)
    signs = frozenset(chain.from_iterable(starmap(material.signs_in, telling)))
    labels, searched = material.types(marc[material.KIND_IN_LEADER], fixed[material.MATERIAL_IN_008], signs)
    shown["type"] = list(dict.fromkeys([*map(plain, labels), *shown.get("type", ())]))
    if searched:
        unshown.setdefault("type", []).extend(map(plain, searched))
    return shown, unshown


def authority_fields(marc: bytes, rules: Rules) -> tuple[Fields, Fields]:
    """The same for an authority record, whose leader and 008 say nothing of a publication."""
    tags, body = tags_and_body(marc)
    contents = body.replace("\0", " ").split("\x1e")
    # A heading in another script leads to the heading, as any other form does.
    tags = [
        re.sub("^1", "4", link_of(content)[0]) if tag == "880" else tag
        for tag, content in zip(tags, contents, strict=False)
    ]
    found: Fields = defaultdict(list)
    for name, value in dict.fromkeys(chain(*entries_of_each(tags, contents[: len(tags)], rules))):
        found[name].append(value)
    unshown = {name[1:]: found.pop(name) for name in [*found] if name[0] == INDEX_ONLY}
    return dict(found), unshown


def field_names(marc: bytes, seen: set[bytes], rules: Rules) -> Iterable[str]:
    """Every field that the record's tags can feed, less those of the tags `seen`, to which it adds its own."""
    own = raw_tags(marc)
    if seen.issuperset(own) and b"035" in seen and not (b"880" in seen and b"880" in own):
        return ()
    tags = {*own}
    if b"035" not in seen and (marc.startswith(b"o", marc.index(b"\x1e") + 1) or b"\x1eOCoLC\x1e" in marc):
        tags.add(b"035")  # its 001 may be an OCLC number
    if b"880" in tags:
        tags.update(_LINKED_TAG.findall(marc))
    if not (new := tags - seen):
        return ()
    seen |= new
    return {"type"}.union(*(rules.names_for(tag.decode("latin-1")) for tag in new))


def strip_fields(marc: bytes, hidden: Collection[str], rules: Rules = STANDARD_RULES) -> bytes:
    """The record without the subfields that feed the hidden fields, in 880 too."""
    leader, fields = parse(marc)
    return build(leader, filter(None, (stripped(field, hidden, rules) for field in fields)))


def stripped(field: Field, hidden: Collection[str], rules: Rules) -> Field | None:
    if field.tag == "008":
        content = field.content
        for name, (start, end) in _FIXED_POSITIONS.items():
            if name in hidden:
                content = content[:start] + "|" * len(content[start:end]) + content[end:]
        return Field("008", content)
    tag = link_of(field.content)[0] if field.tag == "880" else field.tag
    if field.is_control or rules.names_for(tag).isdisjoint(hidden):
        return field
    yielded = {name for name, _ in entries_of(tag, field.content, rules)}
    shown = {name for name in yielded if name[0] != INDEX_ONLY}
    if shown and all(name in hidden for name in shown):
        return None
    if not any(name.lstrip(INDEX_ONLY) in hidden for name in yielded):
        return field
    rule, kept, in_title = rules.variant(tag, field.content), [], False
    for code, text in field.subfields:
        in_title = rule.has_title and (in_title or code == "t")
        names = rule.targets.get(code.upper() if in_title else code, rule.rest)
        if not any(name.lstrip(INDEX_ONLY) in hidden for name in names):
            kept.append((code, text))
    return data_field(field.tag, field.indicators, kept) if any(code.isalpha() for code, _ in kept) else None
