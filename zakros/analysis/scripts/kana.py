"""Hiragana and katakana."""

from zakros.analysis.scripts.rules import Romanisation, Script, Spellings, table_of

# Hepburn and Kunrei. "ky" and the like are for a syllable before a small kana, which then gives the vowel.
_HIRAGANA = table_of("""
    あ ぁ = a; い = i; ぃ = i; う = u - o? w?; ぅ = u; え ぇ = e; お = o -?; ぉ = o
    か ゕ = ka; き = ki ky; く = ku kw?; け ゖ = ke; こ = ko; が = ga; ぎ = gi gy; ぐ = gu; げ = ge; ご = go
    さ = sa; し = shi si sh sy; す = su; せ = se; そ = so; ざ = za; じ ぢ = ji zi j zy di?; ず づ = zu du? dzu?
    ぜ = ze; ぞ = zo; た = ta; ち = chi ti ch ty; つ = tsu tu ts?; て = te t?; と = to; だ = da; で = de d?; ど = do
    な = na; に = ni ny; ぬ = nu; ね = ne; の = no; は = ha wa; ひ = hi hy; ふ = fu hu f?; へ = he e; ほ = ho
    ば = ba; び = bi by; ぶ = bu; べ = be; ぼ = bo; ぱ = pa; ぴ = pi py; ぷ = pu; ぺ = pe; ぽ = po
    ま = ma; み = mi my; む = mu; め = me; も = mo; や = ya; ゆ = yu; よ = yo; ゃ = a; ゅ = u yu; ょ = o
    ら = ra; り = ri ry; る = ru; れ = re; ろ = ro; わ ゎ = wa; ゐ = i wi; ゑ = e we ye; を = o wo; ん = n m
    ゔ = vu v; っ = k s t p c? d? g? f? z? b? -?; ー = - a? i? u? e? o?
""")
_KATAKANA_OFFSET = ord("ア") - ord("あ")


def _reading(kana: str) -> Spellings:
    return _HIRAGANA.get(kana) or _HIRAGANA.get(chr(ord(kana) - _KATAKANA_OFFSET), {})


KANA = Script(
    letters="[[[:Hira:][:Kana:]ー\u3099\u309a]&[[:L:][:M:]]]",
    unspaced=True,
    romanisation=Romanisation("ja", "[[[:Hira:][:Kana:]ー]&[:L:]]", reading=_reading, weight=1.6, longest_word=12),
)
