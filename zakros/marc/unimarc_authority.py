"""Telling UNIMARC authority records, and converting them to MARC 21."""

from zakros.marc.filing_marks import unmarked
from zakros.marc.structure import Field, data_field

_BLOCKS = {"2": "1", "4": "4", "5": "5", "7": "7"}  # headings, see from, see also, and other languages
_SUBDIVISIONS = {"j": "v", "x": "x", "y": "z", "z": "y"}
_TITLE = {"h": "n", "i": "p", "k": "f", "l": "k", "m": "l", "n": "g", "q": "s", "r": "m", "s": "n", "u": "r", "w": "o"}
# By a tag's last two digits: MARC 21's, and its code for each subfield.
_HEADINGS = {
    "00": ("00", {"a": "a", "b": "a", "c": "c", "d": "b", "f": "d", "g": "q"}),
    "10": ("10", {"a": "a", "b": "b", "c": "g", "d": "n", "e": "c", "f": "d", "g": "a", "h": "a"}),
    "15": ("51", {"a": "a"}),
    "16": ("50", {"a": "a", "c": "g", "f": "g"}),
    "20": ("00", {"a": "a", "c": "c", "f": "d"}),
    "30": ("30", {"a": "a", **_TITLE}),
    "35": ("30", {"a": "a", **_TITLE}),
    "40": ("00", {"a": "a", "t": "t"}),
    "45": ("00", {"a": "a", "t": "t"}),
    "50": ("50", {"a": "a"}),
    "60": ("51", {"a": "a", "b": "z", "c": "z", "d": "z"}),
    "80": ("55", {"a": "a"}),
}
# $5/0 as $w/0. A pen name, a real name and a married name (e, f, k) are all one person.
_RELATIONS = {"g": "g", "h": "h", "a": "a", "b": "b", "e": "n", "f": "n", "k": "n"}
_NOTES = {
    "300": "680", "305": "360", "310": "260", "320": "666", "330": "680", "340": "678", "356": "680", "810": "670",
    "815": "675", "825": "681", "830": "667", "835": "682",
}  # fmt: skip


def is_authority(leader: str, fields: list[Field]) -> bool:
    """Koha may leave the leader blank, but only an authority record has field 152, or a short field 100."""
    tags = {field.tag for field in fields}
    if "245" in tags or "008" in tags or not any(tag[0] == "2" and tag[1:] in _HEADINGS for tag in tags):
        return False
    general = next((field.first("a") for field in fields if field.tag == "100"), "")
    return leader[6] in "xyz" or "152" in tags or (len(general) == 24 and general[8] in "acx")


def to_marc21(leader: str, fields: list[Field]) -> tuple[str, list[Field]]:
    entered = next((field.first("a")[2:8] for field in fields if field.tag == "100"), "")
    converted = [Field("008", f"{entered:6}{'|' * 34}")]
    for field in fields:
        if field.tag in ("001", "005", "035", "856") or field.tag[0] == "9":
            converted.append(field)
        elif field.tag in _NOTES:
            text = " ".join(text for code, text in field.subfields if code.isalpha())
            converted.append(data_field(_NOTES[field.tag], "  ", [("a", text)]))
        elif field.tag[0] in _BLOCKS and field.tag[1:] in _HEADINGS and (heading := _heading(field)):
            # UNIMARC repeats the heading for other scripts, and MARC 21 has only one.
            again = heading.tag[0] == "1" and any(done.tag[0] == "1" for done in converted)
            converted.append(Field("4" + heading.tag[1:], heading.content) if again else heading)
    status = leader[5] if leader[5] in "cd" else "n"
    return f"00000{status}z  a2200000n  4500", sorted(converted, key=lambda field: field.tag)


def _heading(field: Field) -> Field | None:
    kind, codes = _HEADINGS[field.tag[1:]]
    written: list[tuple[str, str]] = []
    embedded = ""
    for code, text in field.subfields:
        text = unmarked(text.strip().replace("\x88", "").replace("\x89", "")).text
        if code == "1":  # a name and a title may each stand as a whole field of its own
            embedded = text[1:3]
            codes = {"a": "t", **_TITLE} if embedded in ("30", "35") else _HEADINGS.get(embedded, ("", {}))[1]
        elif not (target := (codes | _SUBDIVISIONS).get(code)) or not text:
            continue
        elif written and target == written[-1][0] == "a":
            written[-1] = "a", f"{written[-1][1].rstrip(',')}, {text}"
        else:
            if written and target in "cd" and not written[-1][1].endswith(","):
                written[-1] = written[-1][0], f"{written[-1][1]},"
            written.append((target, text))
    if not written:
        return None
    if relation := field.first("5")[:1].strip():
        written.insert(0, ("w", _RELATIONS.get(relation, "r")))
    if kind == "10" and field.indicators[0] == "1":
        kind = "11"
    first = "3" if field.tag[1:] == "20" else {"00": "1", "10": "2", "11": "2"}.get(kind, " ")
    return data_field(_BLOCKS[field.tag[0]] + kind, first + ("0" if kind == "30" else " "), written)
