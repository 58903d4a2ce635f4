"""Hangul, and the Korean readings of Chinese characters."""

from collections import defaultdict
from contextlib import suppress
from functools import cache
from itertools import product

import icu

from zakros.analysis.scripts.han import HAN
from zakros.analysis.scripts.rules import Romanisation, Script, Spellings, nfc, spellings_in, table_of


def _in_order(rows: str) -> list[Spellings]:
    return [*map(spellings_in, rows.split(";"))]


# McCune-Reischauer without its marks, and the Revised Romanization, with the sounds that a neighbour brings about.
# Each list is in Unicode's order, from which a syllable's code is computed.
_INITIALS = _in_order(
    "k g; kk gg? k?; n l? -??; t d; tt dd? t?; r l n -?; m; p b; pp bb? p?; s sh; ss s?; -;"
    "ch j; tch jj ch?; ch; k; t; p; h -?"
)
_VOWELS = _in_order(
    "a; ae e??; ya; yae; o eo u?; e; yo yeo yu? you?; ye e?; o; wa; wae; oe oi? we?; yo; u oo? woo??;"
    "wo weo?; we; wi; yu yoo?; u eu; ui eui? i?; i ee?"
)
_FINALS = _in_order(
    "-; k g ng; k kk ng?; k ks ng?; n l?; n nj nch?; n nh; t d n? ch? j?; l r; k lg lk l ng?; m lm; l lb p lp?; l ls;"
    "l lt; p lp; l r lh; m; p b m; p ps bs m?; t s n d? sh? -?; t ss n s?; ng; t j ch n?; t ch n?; k ng?; t ch? n?;"
    "p m?; - t n h? k? ch?"
)
_FAMILY_NAMES = table_of("이 리 = yi lee? rhee?; 박 = park?; 임 림 = lim? rim?; 노 로 = roh?; 오 = oh?; 안 = ahn?")
# ICU knows one reading of each character.
_MORE_READINGS = """
    金금 金김 車차 車거 樂락 樂악 樂요 不부 不불 復부 復복 易역 易이 說설 說세 北북 便편 便변 更갱 更경
    省성 省생 度도 度탁 狀상 狀장 識식 識지 殺살 殺쇄 惡악 惡오 宅택 宅댁 洞동 洞통 茶다 茶차 率률 率솔
    沈심 沈침 畫화 畫획 則칙 則즉 切절 切체 行행 行항 見견 見현 降강 降항 參참 參삼 龜구 龜귀 讀독 讀두
    辰진 辰신
"""


def _common_characters(first_row: int, last_row: int) -> list[str]:
    """Those in some rows of the Korean standard, KS X 1001."""
    found = []
    for code in product(range(first_row, last_row + 1), range(0xA1, 0xFF)):
        with suppress(UnicodeDecodeError):
            found.append(nfc(bytes(code).decode("euc_kr")))
    return found


@cache
def _hanja() -> dict[str, set[str]]:
    """The syllables that each character is read as. Korean collation files a character with its syllable."""
    collator = icu.Collator.createInstance(icu.Locale("ko"))
    collator.setStrength(icu.Collator.PRIMARY)
    syllables = {collator.getSortKey(one): one for one in _common_characters(0xB0, 0xC8)}
    pairs = [(one, syllables.get(collator.getSortKey(one))) for one in _common_characters(0xCA, 0xFD)]
    readings = defaultdict(set)
    pairs += [(pair[0], pair[1]) for pair in _MORE_READINGS.split()]
    for character, syllable in pairs:
        if syllable:
            readings[HAN.fold_letter(character)].add(syllable)
    return dict(readings)


def _reading(character: str) -> Spellings:
    if not "가" <= character <= "힣":
        readings = (pair for syllable in _hanja().get(character, ()) for pair in _reading(syllable).items())
        return dict(sorted(readings, key=lambda pair: -pair[1]))
    rest, final = divmod(ord(character) - ord("가"), len(_FINALS))
    initial, vowel = divmod(rest, len(_VOWELS))
    spellings = dict(_FAMILY_NAMES.get(character, {}))
    for parts in product(_INITIALS[initial].items(), _VOWELS[vowel].items(), _FINALS[final].items()):
        spelling, cost = "".join(letters for letters, _ in parts), sum(cost for _, cost in parts)
        if cost < spellings.get(spelling, 3):
            spellings[spelling] = cost
    return spellings


KOREAN = Script(
    letters="[[:Hang:]&[[:L:][:M:]]]",
    unspaced=True,
    romanisation=Romanisation("ko", "[[가-힣][[:Han:]&[:L:]]]", reading=_reading, weight=2.0, longest_word=7),
)
