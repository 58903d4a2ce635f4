"""Greek, ancient and modern."""

import re

from zakros.analysis.scripts.rules import Script, SecondSpelling, nfc, nfkd, transliterator

_WORD = re.compile("[\u0386\u0388-\u03ff\u1f00-\u1fbc\u1fc2-\u1fcc\u1fd0-\u1fdb\u1fe0-\u1fec\u1ff2-\u1ffc]+")


def _in_elot_letters(word: re.Match[str]) -> str:
    monotonic = re.sub("[\u0313\u0314\u0345]", "", nfkd(word[0])).lower()
    return transliterator("Greek-Latin/UNGEGN")(nfc(monotonic))


GREEK = Script(
    letters="[[:Grek:]&[:L:]]",
    replaced=dict.fromkeys("᾽᾿", "'"),
    spellings=(SecondSpelling(_WORD, lambda text: _WORD.sub(_in_elot_letters, text)),),
)
