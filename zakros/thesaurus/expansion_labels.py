"""The fewest clauses that search for the labels which the thesaurus adds to a term."""

import re
from collections.abc import Container, Mapping

from zakros.analysis.words import key_of
from zakros.model.query import Clause, Match
from zakros.thesaurus.wording import Wording


def label_clauses(
    typed: Clause, labels: Mapping[str, Wording], *, stem: bool, boost: float, placed: bool
) -> list[Clause]:
    """`labels` are by key. `placed` says that it matters where in a value a label stands."""
    match = Match.EXACT if typed.match is Match.EXACT else Match.PHRASE
    placed = placed or match is Match.EXACT or typed.at_start or typed.at_end
    texts = {key: label.text for key, label in labels.items()}
    for key, label in labels.items() if stem else ():
        # A stemmed phrase is checked record by record, which is too slow for many. The plural does most of its work.
        if (placed or " " in key) and label.lang.partition("-")[0] == "en":
            texts.setdefault(key_of(plural := _plural(label.text)), plural)
    own = key_of(typed.term)
    if typed.stem >= stem:
        texts.pop(own, None)
    sought = {own, *texts}
    return [
        Clause(typed.field, text, match, typed.at_start, typed.at_end, boost=boost)
        if placed or " " in key
        else Clause(typed.field, text, stem=stem, boost=boost)
        for key, text in texts.items()
        if placed or not _holds_another(key, sought)
    ]


def _holds_another(key: str, keys: Container[str]) -> bool:
    """Whatever `water pollution` finds, `pollution` finds too."""
    words = key.split()
    sizes = range(1, len(words))
    return any(" ".join(words[at : at + size]) in keys for size in sizes for at in range(len(words) - size + 1))


def _plural(english: str) -> str:
    if not re.search(r"[a-z]{2}(?<![^s]s)$", english):
        return english
    if re.search(r"[^aeiou]y$", english):
        return f"{english[:-1]}ies"
    return english + ("es" if english.endswith(("s", "x", "ch", "sh")) else "s")
