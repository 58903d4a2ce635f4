"""Devanagari, in which Sanskrit, Hindi, Marathi and Nepali are written."""

from zakros.analysis.scripts.rules import Romanisation, Script

# ALA-LC, IAST and ISO 15919 without their marks, and everyday spellings. The "a" of each consonant is unwritten.
_ROMANISED = """
    अ = a; आ ा = a; इ ि = i e???; ई ी = i ee? y?; उ ु = u o??; ऊ ू = u oo?; ऋ ृ ॠ ॄ = r ri ru?; ऌ ॢ = l li
    ए े ऎ ॆ ऍ ॅ = e ye?? a??; ऐ ै = ai e?? ei??; ओ ो ऒ ॊ ऑ ॉ = o; औ ौ = au ou? o??
    ं = m n -??; ँ = m n -?; ः = h -?; ् ़ ऽ = -; ॐ = om aum
    क = k q? c??; ख = kh; ग = g gh??; घ = gh; ङ = n ng?; च = c ch; छ = ch chh; ज = j z?; झ = jh; ञ = n
    ट त = t th??; ठ थ = th; ड = d r?; ढ = dh rh?; ण न = n; द = d dh??; ध = dh; प = p; फ = ph f
    ब = b v??; भ = bh; म = m; य = y; र = r; ल ळ = l; व = v w b??; श ष = s sh; स = s; ह = h
    ड़ = r d; ढ़ = rh dh; क़ = q k; ज़ = z j; ग़ = gh g; क्ष = ks ksh x?; ज्ञ = jn gy? dny? gn?
"""

DEVANAGARI = Script(
    letters="[[:Deva:]&[:L:]]",
    romanisation=Romanisation("hi", "[[:Deva:]&[[:L:][:M:]]]", _ROMANISED, unwritten="a", weight=1.4),
)
