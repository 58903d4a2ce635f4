"""A clause's term, analysed into the runs of tokens that a record must hold."""

import re
from collections.abc import Callable, Iterable
from itertools import product
from typing import NamedTuple

from zakros.analysis.call_numbers import closed_up, sought_parts
from zakros.analysis.forms import id_token
from zakros.analysis.identifiers import sought_number
from zakros.analysis.words import BOUNDARY, BREAK, MASKS, Word, closed, joined_words_of, tokens_of, words_of
from zakros.model.fields import SHELF_FIELDS, FieldInfo
from zakros.model.languages import language_code
from zakros.model.query import ANYTHING, MASK_MANY, RECORD_ID, Clause, Match

# Tokens at consecutive positions. A token may hold masks. GAP stands for any number of unspaced characters.
Run = tuple[str, ...]
GAP = "*"
_PLAIN_WORDS = re.compile(f"(?:[A-Za-z]{{1,50}} )*[A-Za-z]{{1,50}}{MASK_MANY}?")


class Sought(NamedTuple):
    """A record matches any one reading, by holding all of that reading's parts, or any of them if `either`."""

    readings: list[list["Run | Sought"]]
    either: bool = False


def analyse_term(clause: Clause, field: FieldInfo) -> Sought:
    term = clause.term.strip()
    if field.name == RECORD_ID:
        ids = term.split() if clause.match is Match.ANY else [term]
        return Sought([[(id_token(one),)] for one in ids if one.strip(MASKS)])
    if field.name in SHELF_FIELDS:
        return _call_number(clause, term)
    if field.kind == "language" and (code := language_code(term)):
        return Sought([[(code,)]])
    if field.kind == "text" and not (clause.at_start or clause.at_end) and _PLAIN_WORDS.fullmatch(term):
        words = term.lower().split()  # most terms, which need none of the steps below
        if clause.match is not Match.EXACT:
            runs = [tuple(words)] if clause.match is Match.PHRASE else zip(words, strict=True)
            return Sought([[*runs]], clause.match is Match.ANY)
    chunks = term.split()
    if not any(token.strip(MASKS) for chunk in chunks for word in words_of(chunk) for token in word.tokens):
        return Sought([])
    whole = clause.match in (Match.PHRASE, Match.EXACT) or (
        clause.match is Match.ALL and (clause.at_start or clause.at_end)
    )
    sought = _as_phrase(clause, chunks) if whole else _as_words(clause, field, chunks)
    if number := _number(field, term):
        return Sought([[sought], [_anchored(clause, [number])]])
    return sought


def _call_number(clause: Clause, term: str) -> Sought:
    """Its parts stand together and in order, whatever the relation: as loose words they would mean nothing."""
    numbers = [term, *term.split()] if clause.match is Match.ANY else [term]
    forms = (form for number in numbers for form in (sought_parts(number), [closed_up(number)]))
    runs = [_anchored(clause, form) for form in forms if "".join(form).strip(MASKS + "_")]
    return Sought([[run] for run in dict.fromkeys(runs)])


def _number(field: FieldInfo, term: str) -> str | None:
    if field.kind in ("isbn", "issn", "identifier") or (field.name == ANYTHING and len(term) >= 8):
        return sought_number(field.name, field.kind, term)
    return None


def _as_phrase(clause: Clause, chunks: list[str]) -> Sought:
    runs: dict[Run, None] = {}
    # A heading's count is that of an exact search for its key, so there the blanks of Korean stay.
    as_one = [*map(closed, chunks)] if clause.match is Match.EXACT else closed(" ".join(chunks)).split()
    splits: tuple[Callable[[str], tuple[Word, ...]], ...] = (words_of, joined_words_of)
    for split, pieces in product(splits, (chunks, as_one)):
        words = [word for chunk in pieces for word in _without_stray_masks(split(chunk))]
        runs[_anchored(clause, tokens_of(_gapped(word) for word in words))] = None
    return Sought([[run] for run in runs])


def _as_words(clause: Clause, field: FieldInfo, chunks: list[str]) -> Sought:
    either = clause.match is Match.ANY
    parts: list[Run | Sought] = []
    for at, chunk in enumerate(chunks):
        own, joined = _runs(words_of(chunk)), _runs(joined_words_of(chunk))
        if own and clause.at_start and at == 0:
            own[0] = (BOUNDARY, *own[0])
        elif own and clause.at_end and at == len(chunks) - 1:
            own[-1] = (*own[-1], BOUNDARY)
        else:
            others = [joined] if joined != own else []
            if not chunk.isalnum() and (as_one := _runs(words_of(closed(chunk)))) not in (own, joined):
                others.append(as_one)
            if len(chunks) > 1 and (number := _number(field, chunk)):
                others.append([(number,)])
            if others:
                parts.append(Sought([list(reading) for reading in (own, *others)], either))
                continue
        parts += own
    return Sought([parts], either)


def _runs(words: Iterable[Word]) -> list[Run]:
    runs = (_trimmed(list(_gapped(word).tokens)) for word in words)
    return [tuple(run) for run in runs if run]


def _without_stray_masks(words: tuple[Word, ...]) -> tuple[Word, ...]:
    """Truncating "Stone," leaves a mask after the comma. It opens the end of the value, and stands for no word."""
    if len(words) < 2:
        return words
    return tuple(
        Word((GAP,)) if word.tokens == (MASK_MANY,) else word
        for word in words
        if word.tokens != (MASK_MANY,) or word in (words[0], words[-1])
    )


def _gapped(word: Word) -> Word:
    if not word.unspaced or MASK_MANY not in word.tokens:
        return word
    return Word(tuple(GAP if token == MASK_MANY else token for token in word.tokens), True)


def _trimmed(tokens: list[str]) -> list[str]:
    """Masks at the ends of a run add nothing: it is found anywhere."""
    kept = [at for at, token in enumerate(tokens) if token.strip(MASK_MANY) not in ("", GAP, BREAK)]
    return tokens[kept[0] : kept[-1] + 1] if kept else []


def _anchored(clause: Clause, tokens: list[str]) -> Run:
    """A mask at either end of an exact term runs to that end of the value."""
    exact = clause.match is Match.EXACT
    first, last = tokens[0], tokens[-1]
    at_start = (exact or clause.at_start) and first != GAP and not first.startswith(MASK_MANY)
    at_end = (exact or clause.at_end) and last != GAP and not last.endswith(MASK_MANY)
    return (*[BOUNDARY] * at_start, *_trimmed(tokens), *[BOUNDARY] * at_end)


def runs_in(sought: Sought) -> list[Run]:
    return [
        run
        for reading in sought.readings
        for part in reading
        for run in (runs_in(part) if isinstance(part, Sought) else [part])
    ]
