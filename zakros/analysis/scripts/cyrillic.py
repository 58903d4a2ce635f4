"""Cyrillic."""

from zakros.analysis.scripts.rules import Script

CYRILLIC = Script(
    letters="[[:Cyrl:]&[:L:]]",
    optional_marks="[[:Cyrl:]&[:M:]]",
    whole_letters=True,  # й is no accented и
    replaced={"ё": "е", "ѐ": "е", "ѝ": "и"},
)
