"""Cyrillic, for the Slavic languages and those of Central Asia."""

from zakros.analysis.scripts.rules import Romanisation, Script

# ALA-LC, ISO 9 and the scholarly spelling without their marks, then English, German and French habits.
_ROMANISED = """
    а = a; б = b; в = v w? ff?? f?? u???; г = g h gh? gu?? v???; ґ = g; д = d; ѓ = g gj
    ђ = d dj; е = e ye ie? je? yo? io? jo? o??; є = ie ye je e; ж = zh z j? sh?? sch?? g???
    з = z s??; ѕ = dz; и = i y yi? ee?? j??; і = i y?; ї = i yi ji ii?; й = i y j -?; ј = j y? i?
    ий$ ій$ = ii iy ij yi y i yy yj; ый$ = yi yy yj y iy? i?; к = k c?? ck??; кс = ks x?; ќ = k kj
    л = l; љ = lj l; м = m; н = n; њ = nj n; о = o; п = p; р = r; с = s; т = t th???; ћ = c ch?
    у = u ou? oo??; ў = u w; ф = f ph? th???; х = kh h ch x?; ц = ts c tz? z?? cz??
    ч = ch c tch? tsch? cz? tsh?; џ = dz dzh; дж = dzh dz j? dj?; ш = sh s sch? ch?? sz??
    щ = shch sht sc s? st sch? schtsch? chtch?; ъ = - u a ie? y?; ы = y i? ui??; ь = - y? i? j?
    э = e; ю = iu yu ju u you?; я = ia ya ja a; ѣ = ie e ye; ѳ = f th; ѵ = y i; ѫ = u a
    ә = a e; ғ = gh g; қ ҡ = q k; ң = ng n; ө = o; ү ұ ӯ = u y?; һ ҳ = h kh; ҷ җ ҹ = j zh c; ӣ = i
    ҙ = th z; ҫ = th s; ҝ = g; ӑ = a; ӗ = e; ӧ = o; ӱ ӳ = u; ӏ = - i
"""

CYRILLIC = Script(
    letters="[[:Cyrl:]&[:L:]]",
    optional_marks="[[:Cyrl:]&[:M:]]",
    whole_letters=True,  # й is no accented и
    replaced={"ё": "е", "ѐ": "е", "ѝ": "и"},
    romanisation=Romanisation("cy", "[[:Cyrl:]&[:L:]]", _ROMANISED, unwritten="i??? y??? j??? e????", weight=1.6),
)
