"""Each script's rules, in a file of its own. A script that is not listed gets the general rules of `words`."""

from zakros.analysis.scripts.arabic import ARABIC
from zakros.analysis.scripts.cyrillic import CYRILLIC
from zakros.analysis.scripts.devanagari import DEVANAGARI
from zakros.analysis.scripts.greek import GREEK
from zakros.analysis.scripts.han import HAN
from zakros.analysis.scripts.hebrew import HEBREW
from zakros.analysis.scripts.kana import KANA
from zakros.analysis.scripts.korean import KOREAN
from zakros.analysis.scripts.latin import LATIN

SCRIPTS = (LATIN, GREEK, CYRILLIC, ARABIC, HEBREW, DEVANAGARI, HAN, KANA, KOREAN)
