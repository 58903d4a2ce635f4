"""The Hebrew script, in which Yiddish is written too."""

import re
from functools import partial

from zakros.analysis.scripts.rules import Romanisation, Script

_QUOTE_FOR_GERSHAYIM = re.compile('(?<=[\u0591-\u05ea])["”“](?=[א-ת])')

# Hebrew's and Yiddish's spellings together, since each has words of the other, and German and Polish ones for names.
_ROMANISED = """
    א = a o e i? u? -?
    ^א = a o e i u -
    ע = e a i o? u? -?
    ב = b v w?? f???
    ג = g j?? dzh??
    ד = d t???
    ה = h -??
    ה$ = h e a -?
    ו = v u o w? ou? oo? i??? -???
    וו = v w vo vu uv ov u? o?? ff?? f??
    וי = oy oi vi vy ve ui uy vay? vey? vai? oj? au? ou? o?? u?? eu?? uv? ov??
    ז = z s? zh? j??
    זש = zsh zh j? z? rz?? g??
    דזש דז = dzsh dzh dz j g? dj?
    ח = h kh ch
    ט = t th? d???
    טש = tsh ch tch? tsch? cz? tz?? c??
    י = y i e j? a??? -???
    יי = ay ey yi ai ei iy y i? ye? ya? yay? yey? aj? ej? e? a?? j?? ie?? ayi yai?
    כ ך = kh k ch c? h? ck?
    ל = l
    מ ם = m
    נ ן = n
    ס = s c?? z??
    פ ף = p f ph? v???
    צ ץ = ts tz z? c? ch? cz? s?? tsh?
    ק = k c? ck? q? ch?? g???
    קס = ks x? cs? kes kas kos
    ר = r
    ש = sh s sch? sz? ch?? z???
    ת = t s th?
"""

HEBREW = Script(
    letters="[[:Hebr:]&[:L:]]",
    optional_marks="[[:Hebr:]&[:M:]]",
    replaced={"׳": "'", "״": "'", "װ": "וו", "ױ": "וי", "ײ": "יי"},
    prepare=partial(_QUOTE_FOR_GERSHAYIM.sub, "'"),
    romanisation=Romanisation(
        "he", "[[:Hebr:]&[:L:]]", _ROMANISED, unwritten="a e i o u y?? h??", weight=1.1, prefixes="והבכלמשד"
    ),
)
