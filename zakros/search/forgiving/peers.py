"""How another Zakros read a fuzzy search. SRU has no word for that, so it is told from the first hit."""

from zakros.analysis.highlight import Highlighter
from zakros.analysis.words import key_of, keys_of
from zakros.model.query import Clause
from zakros.model.record import Record
from zakros.search.forgiving.attempt import Reading, TypedQuery


def reading_there(typed: TypedQuery, first: Record) -> Reading:
    from rapidfuzz import process
    from rapidfuzz.distance import OSA

    text = " ".join(one.text for values in first.fields.values() for value in values for one in value)
    tokens = sorted({token for key in keys_of(text) for token in key.split()})
    words = dict.fromkeys(word for clause in typed.clauses for word in clause.term.split() if key_of(word))
    lacking = [word for word in words if not Highlighter(Clause("", word, stem=True, fuzzy=True)).spans(text)]
    changed = {}
    for word in lacking:
        key = key_of(word)
        if near := process.extractOne(key, tokens, scorer=OSA.distance, score_cutoff=min(len(key) // 4, 2)):
            changed[word] = near[0]
    left_out = tuple(word for word in lacking if word not in changed)
    if len(left_out) == len(words):  # they were run together, or typed in another layout or script
        return Reading("spelling")
    return Reading("most" if left_out else "spelling", changed=tuple(changed.items()), left_out=left_out)
