"""The Latin script."""

import re

from zakros.analysis.scripts.rules import Script, SecondSpelling, transliterator

_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "Ä": "ae", "Ö": "oe", "Ü": "ue"})


def _in_ascii(letter: str) -> str:
    return letter if letter.isascii() else transliterator("Latin-ASCII")(letter)


LATIN = Script(
    letters="[[:Latn:]&[:L:]]",
    optional_marks="[[:Lm:]&[\u02b0-\u02ff]]",  # ayn, hamza and the soft sign, as they are romanised
    replaced={"·": "'"},  # Catalan has it inside a word
    fold_letter=_in_ascii,
    spellings=(SecondSpelling(re.compile("[äöüÄÖÜ]"), lambda text: text.translate(_UMLAUTS)),),
)
