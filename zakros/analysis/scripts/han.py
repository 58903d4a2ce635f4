"""Chinese characters, wherever they are used."""

from zakros.analysis.scripts.rules import Script, transliterator


def _simplified(character: str) -> str:
    simplify = transliterator("Traditional-Simplified")
    return simplify(simplify(character))


HAN = Script(letters="[[:Han:]&[:L:]]", unspaced=True, fold_letter=_simplified)
