"""The Latin script."""

import re

from zakros.analysis.scripts.rules import Script, SecondSpelling, transliterator

_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "Ä": "ae", "Ö": "oe", "Ü": "ue"})

# A Western name is written in other scripts by its sound. These are its own spellings of each romanised sound.
WESTERN_SPELLINGS = """
    b = p; ch = c tch tsch cz; d = t; dh = th; dzh = g j dg; f = ph v w; g = gu j h gh; gh = g gu; j = g dg ch
    k = c ck q qu ch x cq; kh = h ch j; ks = x kes cks cs; q = k c g gu; s = c z sc th; sh = ch sch sc s sz ti; t = th d
    th = t; u = w; ts = c z tz; v = w u; w = v u ou oi wh; z = s x; zh = g j; y = j ll
"""


def _in_ascii(letter: str) -> str:
    return letter if letter.isascii() else transliterator("Latin-ASCII")(letter)


LATIN = Script(
    letters="[[:Latn:]&[:L:]]",
    optional_marks="[[:Lm:]&[\u02b0-\u02ff]]",  # ayn, hamza and the soft sign, as they are romanised
    replaced={"·": "'"},  # Catalan has it inside a word
    fold_letter=_in_ascii,
    spellings=(SecondSpelling(re.compile("[äöüÄÖÜ]"), lambda text: text.translate(_UMLAUTS)),),
)
