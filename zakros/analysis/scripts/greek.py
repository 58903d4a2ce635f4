"""Greek, ancient and modern."""

import re

from zakros.analysis.scripts.rules import Romanisation, Script, SecondSpelling, nfc, nfkd, transliterator

_WORD = re.compile("[\u0386\u0388-\u03ff\u1f00-\u1fbc\u1fc2-\u1fcc\u1fd0-\u1fdb\u1fe0-\u1fec\u1ff2-\u1ffc]+")

# ELOT 743, ALA-LC's modern and classical spellings, and the Latin forms of names.
_ROMANISED = """
    α = a; αι = ai e? ae?; αυ = au av af ay; β = v b; γ = g y? gh? j??; γγ = ng gg g?
    γκ = nk gk ng g ngk nc?; γξ = nx gx; γχ = nch gch nkh nh?; δ = d dh? th??; ε = e; ει = ei i e?? y??
    ευ = eu ev ef ey; ζ = z; η = e i y?? h??; ηυ = eu iv if ey; θ = th; ι = i y? j??; κ = k c? ck??
    λ = l; μ = m; μπ = mp b mb; ν = n; ντ = nt d nd; ξ = x ks; ο = o; οι = oi i oe? e??
    ου = ou u oy?; π = p; ρ = r rh; σ = s z???; σ$ = s -???; οσ$ = os us? o??? -????; τ = t
    υ = y u i; φ = ph f; χ = ch kh h x?; ψ = ps; ω = o w??; ϝ = w; ϙ ϟ = q
"""


def _in_elot_letters(word: re.Match[str]) -> str:
    monotonic = re.sub("[\u0313\u0314\u0345]", "", nfkd(word[0])).lower()
    return transliterator("Greek-Latin/UNGEGN")(nfc(monotonic))


GREEK = Script(
    letters="[[:Grek:]&[:L:]]",
    replaced=dict.fromkeys("᾽᾿", "'"),
    spellings=(SecondSpelling(_WORD, lambda text: _WORD.sub(_in_elot_letters, text)),),
    # The index has dropped the rough breathing, which is romanised as h.
    romanisation=Romanisation("el", "[[:Grek:]&[:L:]]", _ROMANISED, unwritten="h i???", weight=1.6),
)
