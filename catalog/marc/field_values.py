"""The values that one MARC field yields."""

from functools import lru_cache, partial

from catalog.marc import values
from catalog.marc.rules import INDEX_ONLY, Rule, rule_for
from catalog.marc.structure import SUBFIELD
from catalog.text import Text, Value

Entry = tuple[str, Value]  # a field's name, perhaps after INDEX_ONLY, and one value of it

# Sentences keep their full stop, and addresses their last slash.
_UNTRIMMED = frozenset({"notes", "abstract", "contents", "copyright", "url", "other", "+other"})
_NUMBERED = frozenset({"010", "024", "035", "041"})
_SUBDIVISIONS = "vxyzVXYZ"
_new_text = partial(tuple.__new__, Text)  # half the cost of Text(), and a load makes millions


def _gather(rule: Rule, content: str) -> list[tuple[str, str]]:
    """Each field's text, with its subfields joined."""
    head, *subfields = content.split(SUBFIELD)
    if len(head) > 2:  # text before the first delimiter, or no delimiter at all
        subfields.insert(0, "a" + (head[2:] if subfields else head))
    joined: dict[str, str] = {}
    single = []
    in_title = False
    for subfield in subfields:
        code = subfield[:1]
        if rule.has_title and (in_title := in_title or code == "t"):
            code = code.upper()
        names = rule.targets.get(code, rule.rest)
        if not names or not (text := subfield[1:].strip()):
            continue
        for name in names:
            if code in rule.each:
                single.append((name, text))
            elif name not in joined:
                joined[name] = text
            elif rule.heading and code in _SUBDIVISIONS:
                joined[name] = f"{values.trim(joined[name])} -- {text}"
            else:
                joined[name] += " " + text
    single += joined.items()
    return single


def _numbers(tag: str, content: str, name: str, text: str) -> list[tuple[str, str]]:
    if name == "language":
        return [(name, code) for code in values.language_codes(values.trim(text))]
    if name.endswith("lccn"):
        return [(name, values.lccn(text))]
    if tag == "035" and name == "identifier" and (number := values.oclc_number(text)):
        return [("oclc", number)]
    if tag == "024" and name == "identifier":
        source = content.partition(SUBFIELD + "2")[2][:3].lower()
        return [({"doi": "doi", "hdl": "handle"}.get(source, name), text)]
    return [(name, text)]


# Headings and stock notes recur all through a catalogue.
@lru_cache(maxsize=8192)
def entries_of(tag: str, content: str) -> tuple[Entry, ...]:
    rule = rule_for(tag)
    if not rule.rest and not rule.shown:
        return ()
    plain = content.isascii() and "\x1b" not in content and "&#x" not in content
    texts = _gather(rule, content if plain else values.readable(content))
    if tag in _NUMBERED:
        texts = [number for name, text in texts for number in _numbers(tag, content, name, text)]
    entries: list[Entry] = []
    seen = []
    for name, text in texts:
        if name not in _UNTRIMMED:
            text = values.trim(text)
        if not text or (name[0] == INDEX_ONLY and (name[1:], text) in seen):
            continue
        seen.append((name, text))
        skipped = 0
        if rule.nonfiling and name != "responsibility" and name != "+other":
            skipped = values.nonfiling(text, content[rule.nonfiling - 1 : rule.nonfiling], content)
        entries.append((name, (_new_text((text, None, skipped)),)))
    return tuple(entries)
