"""The angle brackets with which CDS/ISIS and UNIMARC cataloguers mark index terms and non-filing words."""

import re

from zakros.model.text import Text

# <shown=filed as>, or <shown>: a term to index, or words that do not count in the order.
# "Under <5 years or >60" is none.
_MARK = re.compile(r"<<?([^<>=]{1,200})(=[^<>=]{0,60})?(?:>>|>(?! ?\d)|(?<!\s)>)")
# In running text, "p<0.05 and n>30" is no mark.
_MARK_IN_PROSE = re.compile(r"<([^\W\d][^<>=\d]{0,80})(=[^\W\d]{0,30})?>")


def unmarked(text: str, *, prose: bool = False) -> Text:
    """`<The> art of <Mc=Mac>Lean` is "The art of McLean", filed under "art"."""
    if "<" not in text:
        return Text(text)
    mark = _MARK_IN_PROSE if prose else _MARK
    shown = " ".join(mark.sub(r"\1", text.replace("><", ">; <") if prose else text).split())
    first = mark.match(text)
    if prose or not first or first[2] or first.end() == len(text):
        return Text(shown)
    return Text(shown, None, len(shown) - len(shown[len(first[1].strip()) :].lstrip()))
