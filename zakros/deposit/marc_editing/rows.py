"""A MARC record as a cataloguer reads and types it: one row for each field, with `$` before each subfield code."""

import difflib
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from zakros.deposit.marc_editing.linkage import broken_pairs, linkage
from zakros.marc.structure import LEADER_SIZE, MAX_FIELD, SUBFIELD, Field, build, parse, true_leader, with_field
from zakros.model.refusal import N_, Refusal

LEADER = "LDR"
_BLANK, _DOLLAR = "#", "{dollar}"
_FIXED_LENGTHS = {LEADER: LEADER_SIZE, "008": 40}
_NOT_REPEATABLE = ("001", "003", "005", "008", "1..", "240", "245")


Difference = list[tuple[str, str]]  # the fields that go and those that come, each as GONE or COME and a line
GONE, COME = "−", "+"


def difference(before: bytes, after: bytes) -> Difference:
    """In the record's order. A field that has only moved counts too."""
    old, new = (
        [" ".join(filter(None, (row.tag, row.indicators, row.text))) for row in rows_of(marc)]
        for marc in (before, after)
    )
    lines: Difference = []
    for kind, start, end, new_start, new_end in difflib.SequenceMatcher(None, old, new, False).get_opcodes():
        if kind != "equal":
            lines += [*((GONE, line) for line in old[start:end]), *((COME, line) for line in new[new_start:new_end])]
    return lines


@dataclass
class Row:
    tag: str = ""
    indicators: str = ""
    text: str = ""
    place: int | None = None  # among the rows of the stored record; None for a new one
    error: Refusal | None = None

    def __post_init__(self) -> None:
        """As a browser would send it back."""
        self.tag, self.indicators = self.tag.strip().upper(), self.indicators.strip("\r\n")
        self.text = re.sub(r"[\x00-\x1f\x7f]+", " ", self.text).strip()

    @property
    def is_control(self) -> bool:
        return self.tag == LEADER or self.tag.startswith("00")


def rows_of(marc: bytes) -> list[Row]:
    """The leader first, without its lengths. A blank in it, in an indicator or in a coded field is `#`."""
    leader, fields = parse(marc)
    leader = true_leader(leader)
    rows = [Row(LEADER, "", f"00000{leader[5:12]}00000{leader[17:]}".replace(" ", _BLANK), 0)]
    for place, field in enumerate(fields, 1):
        if field.is_control:
            text = field.content.replace(" ", _BLANK) if _is_coded(field.tag) else field.content
        else:
            head, delimiter, subfields = field.content.partition(SUBFIELD)
            text = (head[2:] + delimiter + subfields).replace("$", _DOLLAR).replace(SUBFIELD, " $")
        rows.append(Row(field.tag, field.indicators.replace(" ", _BLANK), text, place))
    return rows


def marc_of(rows: Sequence[Row], stored: bytes) -> bytes | None:
    """None if a row has an error, which is then noted in it. A row that was left alone keeps its bytes.

    A row with no text is dropped. A new one, or one with a new tag, goes where its tag belongs.
    """
    (leader, old_fields), shown = parse(stored), rows_of(stored)
    fields: list[Field] = []
    unplaced: list[Field] = []
    made: list[tuple[Row, Field]] = []
    for row in rows:
        old = shown[row.place] if row.place is not None and row.place < len(shown) else None
        try:
            if old and old.tag == "001" and (row.tag, row.text) != (old.tag, old.text):
                raise Refusal(N_("The record's id is changed with its description, not here."))
            if old and old.tag == LEADER:
                leader = leader if row.text == old.text else _control_text(LEADER, row.text)
            elif old and old.place and (row.tag, row.indicators, row.text) == (old.tag, old.indicators, old.text):
                fields.append(old_fields[old.place - 1])
            elif row.text:
                made.append((row, _field(row)))
                (fields if old and old.tag == row.tag else unplaced).append(made[-1][1])
        except Refusal as refusal:
            row.error = refusal
    for field in unplaced:
        fields = with_field(fields, field)
    for row, field in made:
        row.error = _repeated(field, fields, old_fields)
    _check_links(rows, fields, old_fields)
    return None if any(row.error for row in rows) else build(leader, fields)


def _is_coded(tag: str) -> bool:
    return tag in (LEADER, "006", "007", "008")


def _control_text(tag: str, text: str) -> str:
    text = text.replace(_BLANK, " ") if _is_coded(tag) else text
    if tag in _FIXED_LENGTHS and (len(text) != _FIXED_LENGTHS[tag] or not text.isascii()):
        message = N_("This needs exactly %(number)s plain characters, and has %(count)s. Write # for a blank.")
        raise Refusal(message, number=_FIXED_LENGTHS[tag], count=len(text))
    return text


def _field(row: Row) -> Field:
    if not re.fullmatch(r"[0-9A-Z]{3}", row.tag) or row.tag in (LEADER, "000"):
        raise Refusal(N_("A tag has three digits, such as 245."))
    if row.is_control:
        return Field(row.tag, _control_text(row.tag, row.text))
    indicators = re.sub(r"[#_\\]", " ", row.indicators or "  ")
    if not re.fullmatch(r"[0-9a-z |]{2}", indicators):
        raise Refusal(N_("Give two indicators. Write # for a blank."))
    head, *subfields = unicodedata.normalize("NFC", row.text).split("$")
    if head or not all(re.match(r"[0-9A-Za-z]\s*\S", subfield) for subfield in subfields):
        raise Refusal(N_("Begin each subfield with $ and its code, as in $aText. Write {dollar} for a dollar sign."))
    content = "".join(SUBFIELD + one[0] + one[1:].strip().replace(_DOLLAR, "$") for one in subfields)
    if len((indicators + content).encode()) >= MAX_FIELD:
        raise Refusal(N_("A MARC field holds up to %(number)s bytes. Split this one."), number=MAX_FIELD)
    return Field(row.tag, indicators + content)


def _repeated(field: Field, fields: list[Field], old_fields: list[Field]) -> Refusal | None:
    for pattern in (one for one in _NOT_REPEATABLE if re.fullmatch(one, field.tag)):
        now, before = (sum(bool(re.fullmatch(pattern, one.tag)) for one in some) for some in (fields, old_fields))
        if now > max(1, before):
            return Refusal(N_("A record has only one %(tag)s."), tag=pattern.replace(".", "X"))
    return None


def _check_links(rows: Sequence[Row], fields: list[Field], old: list[Field]) -> None:
    """An 880 and its field name each other in $6. Only a pair that this edit would break is an error."""
    broken = broken_pairs(fields, old)
    if broken and not any(row.error for row in rows):
        for row in rows:
            if linkage(Field(row.tag, row.text.replace("$", SUBFIELD))) in broken:
                row.error = Refusal(N_("The field that its $6 names is missing."))
