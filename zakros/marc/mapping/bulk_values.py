"""`field_values.entries_of` for many fields of one tag. Those with the same subfield codes take each step together."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate, repeat

from zakros.marc.mapping.field_values import NUMBERED, entries_of, is_plain, numbers_in, split_subfields, steps_for
from zakros.marc.mapping.rules import Rule, Rules
from zakros.marc.structure import SUBFIELD
from zakros.marc.values import ARABIC_ARTICLE, nonfiling, readable, trim
from zakros.model.field_table import Cell, cell_of
from zakros.model.text import Text

Found = tuple[str, Sequence[int], Sequence[Cell]]  # a field's name, some of the places given, and a value from each
_NEXT_FIELD = "\x1e"  # as a subfield's code: no field holds its own terminator


def found_in(tag: str, places: list[int], contents: list[str], rules: Rules) -> Iterator[Found]:
    between = SUBFIELD + _NEXT_FIELD
    if not is_plain(joined := between.join(contents)):
        joined = between.join([content if is_plain(content) else readable(content) for content in contents])
    parts = split_subfields(joined)
    texts = [*map(str.strip, parts[::2])]  # of each field: its indicators, then its subfields
    all_codes = "".join(parts[1::2]).split(_NEXT_FIELD)
    starts = [*accumulate([len(codes) + 1 for codes in all_codes], initial=0)]
    rule = rules.rule_for(tag)
    own_rules = [rules.variant(tag, content) for content in contents] if rule.varies else repeat(rule)
    alike: dict[tuple[str, Rule], list[int]] = defaultdict(list)
    for member, kind in enumerate(zip(all_codes, own_rules, strict=False)):
        alike[kind].append(member)
    for (codes, rule), members in alike.items():
        at, own = [places[member] for member in members], [contents[member] for member in members]
        subfields = [texts[starts[member] + 1 : starts[member + 1]] for member in members]
        if all(map(all, subfields)) and max([len(parts[2 * starts[member]]) for member in members]) <= 2:
            yield from _found_in_alike(tag, rule, codes, at, own, subfields)
        else:  # one has an empty subfield, or text before the first
            for place, content in zip(at, own, strict=True):
                yield from ((name, [place], [cell_of(value)]) for name, value in entries_of(tag, content, rules))


def _found_in_alike(
    tag: str, rule: Rule, codes: str, all_places: list[int], all_contents: list[str], subfields: list[list[str]]
) -> Iterator[Found]:
    for name, text_of, trimmed, may_have_article in steps_for(rule, codes):
        places, contents, texts = all_places, all_contents, [*map(text_of, subfields)]
        if trimmed and not all(texts := [text if text[-1].isalnum() else trim(text) for text in texts]):
            kept = [at for at, text in enumerate(texts) if text]
            places, contents = [places[at] for at in kept], [contents[at] for at in kept]
            texts = [texts[at] for at in kept]
        if tag in NUMBERED:
            yield from _numbers(tag, name, places, contents, texts)
        elif may_have_article and (rule.nonfiling or SUBFIELD + ARABIC_ARTICLE in SUBFIELD.join(["", *texts])):
            yield name, places, [*_with_articles(texts, contents, rule.nonfiling)]
        else:
            yield name, places, texts


def _numbers(tag: str, name: str, places: list[int], contents: list[str], texts: list[str]) -> Iterator[Found]:
    found: dict[str, tuple[list[int], list[str]]] = defaultdict(lambda: ([], []))
    for place, content, text in zip(places, contents, texts, strict=True):
        for kind, number in numbers_in(tag, name, text, content):
            found[kind][0].append(place)
            found[kind][1].append(number)
    return ((kind, *columns) for kind, columns in found.items())


def _with_articles(texts: list[str], contents: list[str], indicator: int) -> Iterator[Cell]:
    for text, content in zip(texts, contents, strict=True):
        counts = indicator or text.startswith(ARABIC_ARTICLE)
        skipped = nonfiling(text, content[:indicator][-1:], content) if counts else 0
        yield (Text(text, None, skipped),) if skipped else text
