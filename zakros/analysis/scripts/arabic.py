"""The Arabic script, in which Persian and Urdu are written too."""

import re

from zakros.analysis.scripts.rules import Romanisation, Script, SecondSpelling, character_test
from zakros.model.query import MASK_MANY, MASK_ONE

_FAMILIES = {
    "ا": character_test("[:jg=Alef:]"),
    "ي": character_test("[[:jg=Yeh:][:jg=Farsi_Yeh:][:jg=Yeh_Barree:][:jg=Yeh_With_Tail:]]"),
    "ك": character_test("[[:jg=Kaf:][:jg=Swash_Kaf:]ک]"),
    "ه": character_test("[[:jg=Teh_Marbuta:][:jg=Teh_Marbuta_Goal:][:jg=Heh_Goal:][:jg=Knotted_Heh:]]"),
}
_ARTICLE = re.compile(rf"^(?:ال(?=[^{MASK_MANY}{MASK_ONE}]{{2}}))+")

# Folding has made ه of ة, ي of ى and ئ, ا of أ and إ, and و of ؤ. Persian's spellings are here too.
_ROMANISED = """
    ا = a i? u? e? o?? -??
    ^ا = a i u e? o? ou?
    ^ابن$ ^بن$ = ibn bin ben? b?
    ^الله$ = allah llah lah ullah ollah? alla? lla? ulla?
    ^عبد$ = abd abdu? abdo? abde? abdal? abdul? abdel? abdol?
    ء = - a i u
    ع = a i u - e? o?
    ^ع = a i u e? o? ou?
    ^عا = a aa?
    ^عي = i ay iy uy ai? e? ee? ei? ey?
    ^عو = u aw iw uw av? o? ou? aou?
    ب = b p???
    پ = p
    ت ط ٹ = t
    ث = th s? t?
    ج = j g? dj? gu? dsch? dzh? ch???
    چ = ch c? j? tch?
    ح ھ = h
    خ = kh ch?? h?? x??
    د ڈ = d
    ذ = dh z? d? th?
    ر ڑ = r
    ز = z s????
    ژ = zh j? z?
    س ص = s c????
    ش = sh ch?? sch?? s???
    ض = d z dh?
    ظ = z dh? d??
    غ = gh g?
    ف = f v??? ph??
    ڤ ڨ ۋ = v
    ق = q k?? gh?? g??? c???
    ك = k g?? c?? ck?? ch????
    گ ڭ = g
    ل = l
    م = m
    ن ں = n
    ه = h t????
    ه$ = h a at? e? et?? t??? -????
    اه$ = ah at a?
    و = w u v? o? ou? oo? -???
    ي = y i e?? ee? j??? a??? -??
    ي$ = y i a? e?? ee?
    ا$ = a an e?? -??
"""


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
    romanisation=Romanisation(
        "ar",
        "[[:Arab:]&[:L:]]",
        _ROMANISED,
        unwritten="a i u e? o?",
        prefixes="وفبكلا",
        article="ال",
        articles="al el ul l ad adh an ar as ash at ath az ed en er es ez ud",
        particles="al el i yi ye e",
    ),
)
