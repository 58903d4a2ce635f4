"""UNIMARC and its national variants, converted to MARC 21. `unimarc.toml` holds the equivalents."""

import re
import tomllib
import unicodedata
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from zakros.marc import unimarc_authority
from zakros.marc.filing_marks import unmarked
from zakros.marc.structure import Field, data_field
from zakros.model.metadata.roles import role_code, role_field
from zakros.model.text import Text

FORMAT = "unimarc"
Row = dict[str, Any]
Subfields = list[tuple[str, str]]

MATERIALS = {"b": "t", "l": "m", "m": "o"}  # leader/06, where MARC 21 differs
DATE_TYPES = dict(zip("abcdefghijl", "cdusrqmtpei", strict=True))  # 100 $a/8, and 008/06
_FORMS_WITH = {24: "at", 25: "at", 26: "m", 33: "g"}  # these positions of 008
_FAMILIES = {"3": "300", "4": "488", "6": "606"}
_NON_SORTING = re.compile("(?:[\x88\x98]|≠NSB≠|¬(?=[^¬]{1,12}¬))(.*?)(?:[\x89\x9c¬]|≠NSE≠)")
_FROM_A_THESIS = re.compile(r"\s*(?:extrait|texte remani|version|.dition commerc|revis|based)", re.IGNORECASE)
_EMBEDDED_TITLES = ("200", "225", "500", "530")


@cache
def table() -> dict[str, Row]:
    rows = tomllib.loads(Path(__file__).with_name("unimarc.toml").read_text("utf-8"))
    return {tag: rows[row["like"]] | row if "like" in row else row for tag, row in rows.items()}


def row_for(tag: str) -> Row | None:
    return table().get(tag) or table().get(_FAMILIES.get(tag[0], ""))


def is_unimarc(fields: list[Field]) -> bool:
    """The title is in 200 and not in 245, or field 100 holds a date and not a name."""
    tags = {field.tag for field in fields}
    coded = any(field.tag == "100" and field.first("a")[:8].isdigit() for field in fields)
    return "245" not in tags and ("200" in tags or coded or ("152" in tags and "008" not in tags))


def to_marc21(leader: str, fields: list[Field]) -> tuple[str, list[Field]]:
    if unimarc_authority.is_authority(leader, fields):
        return unimarc_authority.to_marc21(leader, fields)
    converted = [Field("008", _fixed_field(MATERIALS.get(leader[6], leader[6]), fields))]
    for field in fields:
        converted += _converted(field, {done.tag for done in converted})
    if any(field.tag.startswith("1") for field in converted):
        converted = [Field("245", "1" + field.content[1:]) if field.tag == "245" else field for field in converted]
    leader = f"00000{leader[5]}{MATERIALS.get(leader[6], leader[6])}{leader[7]} a2200000 i 4500"
    return leader, sorted(converted, key=lambda field: field.tag)


def _fixed_field(form: str, fields: list[Field]) -> str:
    general, language = (next((f.first("a") for f in fields if f.tag == tag), "") for tag in ("100", "101"))
    general = re.sub("[-#]", " ", general).ljust(17)
    dates = DATE_TYPES.get(general[8], "|") + general[9:17]
    return f"{general[2:8]}{dates}xx {_material(form, fields)}{language.lower() if len(language) == 3 else 'und'} d"


def _material(form: str, fields: list[Field]) -> str:
    """008/18-34, whose positions mean different things for each form in leader/06."""
    codes = ["|"] * 40
    for field in fields:
        for pattern, (at, code) in table()["coded"].get(field.tag, {}).items():
            if re.match(pattern, field.first("a")) and form in _FORMS_WITH.get(at, form):
                codes[29 if at == 23 and form in "efgkor" else at] = code
    return "".join(codes[18:35])


def _converted(field: Field, taken: set[str]) -> Iterator[Field]:
    if field.tag in ("001", "005") or field.tag.startswith("9"):
        yield field
    elif field.is_control:
        yield data_field("886", "1 ", [("2", FORMAT), ("a", field.tag), ("b", field.content.replace("\x1f", " "))])
    elif field.tag == "339" and len(field.first("a")) == 1:
        return  # a national library's code, and no note
    elif row := row_for(field.tag):
        may_embed = field.tag.startswith("4") or field.tag == "604"
        subfields = list(_without_embedding(field.subfields, field.tag == "604")) if may_embed else field.subfields
        if known := [(code, text) for code, text in subfields if code in row["subfields"] and text.strip()]:
            yield _by_row(field, row, known, taken)
        rest = [(code, text) for code, text in subfields if code not in row["subfields"] and code.isalpha()]
        if rest and field.tag != "801":
            yield foreign(FORMAT, field, rest)
    elif not field.tag.startswith("1"):  # 1XX holds codes only
        yield foreign(FORMAT, field, field.subfields or [("a", field.content)])


def foreign(source: str, field: Field, subfields: Subfields) -> Field:
    return data_field("886", "2 ", [("2", source), ("a", field.tag), ("b", field.indicators), *subfields])


def _without_embedding(subfields: Subfields, is_heading: bool) -> Iterator[tuple[str, str]]:
    """A link may hold whole fields of the other record, each after a $1. Gives the plain subfields for them."""
    tag = ""
    for code, text in subfields:
        if code == "1":
            tag = text[:3] if len(text) <= 5 or text.startswith("001") else ""
            if tag == "001":
                yield "0", text[3:]
        elif not tag or code == "v" or (is_heading and (tag[0] == "7" or code in "jxyz2")):
            yield code, text
        elif code.isalpha():
            is_title = tag in _EMBEDDED_TITLES and code in "aehi"
            yield "t" if is_title else {"010": "y", "011": "x", "205": "e", "210": "d"}.get(tag, "a"), text


def _by_row(field: Field, row: Row, subfields: Subfields, taken: set[str]) -> Field:
    tag, indicators = row["to"][:3], row["to"][3:]
    texts = [(code, _plain(text, field.tag)) for code, text in subfields]
    indicators = indicators[0] + row.get("second", {}).get(field.indicators[1], indicators[1])
    if tag == "502" and _FROM_A_THESIS.match(field.first("z")):
        tag = "500"
    if tag in ("110", "710", "610") and field.indicators[0] == "1":
        tag = tag[0] + "11"
    # MARC 21 has one title and one main entry; UNIMARC repeats them for other scripts.
    if tag[0] == "1" and any(done[0] == "1" for done in taken):
        tag = "7" + tag[1:]
    elif tag == "245" and tag in taken:
        tag, indicators = "246", "31"
    if "2" in row["subfields"] and tag[0] == "6" and field.first("2"):
        indicators = indicators[0] + "7"
    article = unicodedata.normalize("NFD", texts[0][1].text[: texts[0][1].nonfiling])
    written: Subfields = []
    for code, text in texts:
        _append(written, row, code, text.text)
    if row.get("secondary") and _needs_contributor(written):
        written.append(("4", "ctb"))
    if row.get("marked"):
        written.append(("9", f"UNIMARC {field.tag}"))
    if tag == "500" and len(written) > 1:
        written = [("a", " ".join([field.first("z"), *(text for _, text in written)]).strip())]
    return data_field(tag, indicators.replace("N", str(len(article) if len(article) < 10 else 0)), written)


def _needs_contributor(written: Subfields) -> bool:
    """Whether MARC 21 would take a name of secondary responsibility for a creator's, as it would a film's composer."""
    stated = [text for code, text in written if code in "4e"]
    return "aut" not in stated and any(role_field(text) == "author" for text in stated or [""])


def _plain(text: str, tag: str) -> Text:
    """Without the marks around words that do not count in the order."""
    text = _NON_SORTING.sub(r"<<\1>>", text.strip())
    return Text(text) if tag == "856" else unmarked(text, prose=tag.startswith("3") and "<<" not in text)


def _append(written: Subfields, row: Row, source: str, text: str) -> None:
    """UNIMARC leaves the ISBD punctuation to the display, and MARC 21 has it in the data."""
    code, punctuation = row["subfields"][source][0], row["subfields"][source][1:]
    if code == "4":
        code, text = ("4", role_code(text) or text) if text.isdigit() else ("e", text)
    elif code == "h" and row["to"].startswith("245") and not text.startswith("["):
        text = f"[{text}]"
    text = text.removeprefix("= ")
    at = next((at for at, (other, _) in enumerate(written) if other == code and code in row.get("once", "")), None)
    if at is not None:
        before = written[at][1]
        end = before[-2:] if at < len(written) - 1 and before[-2:] in (" :", " /", " =", " ;") else ""
        written[at] = code, _punctuated(before.removesuffix(end), punctuation) + " " + text + end
        return
    if written and written[-1][0].isalpha():
        written[-1] = written[-1][0], _punctuated(written[-1][1], punctuation)
    written.append((code, text))


def _punctuated(text: str, punctuation: str) -> str:
    return text if text.endswith(punctuation.strip()) else text + punctuation.rstrip()
