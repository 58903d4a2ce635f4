"""CDS/ISIS databases that use MARC 21 tags. Their records become real MARC 21, and go out as that."""

from dataclasses import replace

from zakros.formats.isis.fields import Tagged, named_fields
from zakros.formats.isis.layouts import WHOLE, Layout
from zakros.formats.isis.text import are_indicators, subfields, without_html
from zakros.marc.filing_marks import unmarked
from zakros.marc.mapping.mapper import fields_of
from zakros.marc.mapping.mapping import STANDARD
from zakros.marc.mapping.rules import STANDARD_RULES
from zakros.marc.structure import DEFAULT_LEADER, Field, build, data_field, with_field
from zakros.model.record import Record

_LEADER_TAGS = range(3000, 3024)  # ABCD and CISIS keep leader/05 in tag 3005, and so on
_CUT_LEADER_TAGS = (300, 301)  # the same in an export, which has only three digits for a tag
_CODED_POSITIONS = (5, 6, 7, 8, 17, 18, 19)


def marc_record(mfn: int, tagged: Tagged, layout: Layout, export_leader: str) -> Record:
    """A record with remapped tags, or with tags that MARC has no room for, is kept as named fields instead."""
    fields, apart = [], []
    for tag, text in tagged:
        rules = layout.rules.get(tag, {})
        if tag in _LEADER_TAGS or (tag in _CUT_LEADER_TAGS and len(text) == 1):
            continue
        if rules or not 0 < tag <= 999:
            apart.append((tag, text))
        if 0 < tag <= 999 and WHOLE not in rules and (field := _field(tag, text, set(rules))):
            fields.append(field)
    fields.sort(key=lambda field: field.tag)
    number = next((field.content.strip() for field in fields if field.tag == "001"), "")
    fields = [field for field in fields if field.tag != "001"]
    # An export has lost its MFNs, so its own control number is the better id.
    record_id = number if export_leader and number else str(mfn)
    if number and number != record_id:
        fields = with_field(fields, data_field("035", "  ", [("a", number)]))
    marc = build(_leader(tagged, export_leader), [Field("001", record_id), *fields])
    if not apart:
        return Record(record_id, marc=marc, mapping=STANDARD)
    taken = replace(layout, rules={tag: {WHOLE: ""} | rules for tag, rules in layout.rules.items()})
    named = fields_of(marc)
    for name, values in named_fields(apart, taken).items():
        named.setdefault(name, []).extend(values)
    return Record(record_id, named)


def _leader(tagged: Tagged, export_leader: str) -> str:
    given = {tag - _LEADER_TAGS.start: text for tag, text in tagged if tag in _LEADER_TAGS}
    if export_leader[5:8].isalpha():
        given = {place: export_leader[place].replace("0", " ") for place in _CODED_POSITIONS}
    return "".join(
        given[place][0] if place in _CODED_POSITIONS and given.get(place) else code
        for place, code in enumerate(DEFAULT_LEADER)
    )


def _field(tag: int, text: str, left_out: set[str]) -> Field | None:
    if tag < 10:
        return Field(f"{tag:03}", "".join(char if char >= " " and char != "#" else " " for char in text))
    (_, head), *parts = subfields(text)
    indicators = [" ", " "]
    if are_indicators(head) and (parts or len(head) < 2):
        indicators = [char if char.isdigit() else " " for char in head.ljust(2)]
    else:
        parts.insert(0, ("a", head))
    texts = [
        (code, value)
        for code, part in parts
        if code not in left_out and (value := unmarked(without_html(part), prose=500 <= tag < 600)).text
    ]
    if not texts:
        return None
    if (place := STANDARD_RULES.rule_for(f"{tag:03}").nonfiling) and 0 < texts[0][1].nonfiling <= 9:
        indicators[place - 1] = str(texts[0][1].nonfiling)
    return data_field(f"{tag:03}", "".join(indicators), ((code, value.text) for code, value in texts))
