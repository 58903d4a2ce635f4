"""The Arabic script, in which Persian and Urdu are written too."""

import re

from zakros.analysis.scripts.rules import Script, SecondSpelling, character_test
from zakros.model.query import MASK_MANY, MASK_ONE

_FAMILIES = {
    "ا": character_test("[:jg=Alef:]"),
    "ي": character_test("[[:jg=Yeh:][:jg=Farsi_Yeh:][:jg=Yeh_Barree:][:jg=Yeh_With_Tail:]]"),
    "ك": character_test("[[:jg=Kaf:][:jg=Swash_Kaf:]ک]"),
    "ه": character_test("[[:jg=Teh_Marbuta:][:jg=Teh_Marbuta_Goal:][:jg=Heh_Goal:][:jg=Knotted_Heh:]]"),
}
_ARTICLE = re.compile(rf"^(?:ال(?=[^{MASK_MANY}{MASK_ONE}]{{2}}))+")


def _usual_form(letter: str) -> str:
    return next((usual for usual, is_form in _FAMILIES.items() if is_form(letter)), letter)


def _without_article(word: str) -> str:
    return _ARTICLE.sub("", word) if word.startswith("ال") and word != "الله" else word


ARABIC = Script(
    letters="[[:Arab:]&[:L:]]",
    optional_marks="[[[:Arab:]&[[:M:][:Lm:]]]\u0640]",
    fold_letter=_usual_form,
    without_article=_without_article,
    # With its article, a word still answers to a truncated "ال" or to a mask at its start.
    spellings=(SecondSpelling(re.compile("ال"), after_folding=True, keeps_article=True),),
)
