"""Chinese characters, wherever they are used."""

import re

from zakros.analysis.scripts.rules import Romanisation, Script, Spellings, nfkd, table_of, transliterator

# ICU gives one reading for a character. These have others that are common in titles and names.
_MORE_READINGS = table_of("""
    行 = xing hang; 长 = chang zhang; 传 = zhuan chuan; 乐 = le yue; 重 = zhong chong; 藏 = zang cang; 都 = du dou
    朝 = chao zhao; 地 = di de; 的 = de di; 得 = de dei; 着 著 = zhu zhe zhuo zhao; 干 乾 = gan qian; 了 = le liao
    会 = hui kuai; 还 = huan hai; 调 = diao tiao; 曾 = zeng ceng; 单 = dan shan chan; 解 = jie xie; 沈 = shen chen
    区 = qu ou; 仇 = chou qiu; 查 = cha zha; 朴 = pu piao; 盖 = gai ge; 省 = sheng xing; 率 = lu shuai; 校 = xiao jiao
    参 = can shen cen; 差 = cha chai ci; 弹 = dan tan; 觉 = jue jiao; 角 = jiao jue; 降 = jiang xiang; 便 = bian pian
    称 = cheng chen; 大 = da dai; 度 = du duo; 恶 = e wu; 给 = gei ji; 合 = he ge; 和 = he huo
    卡 = ka qia; 露 = lu lou; 落 = luo la; 没 = mei mo; 模 = mo mu; 秘 = mi bi; 强 = qiang jiang; 圈 = quan juan
    塞 = sai se; 色 = se shai; 厦 = xia sha; 什 = shen shi; 盛 = sheng cheng; 识 = shi zhi; 似 = si shi; 属 = shu zhu
    说 = shuo shui; 宿 = su xiu; 提 = ti di; 系 = xi ji; 血 = xue xie; 叶 = ye xie; 咽 = yan ye; 择 = ze zhai
    折 = zhe she; 种 = zhong chong; 柏 = bai bo; 薄 = bo bao; 伯 = bo bai; 剥 = bo bao; 堡 = bao bu pu; 番 = fan pan
    蕃 = fan bo; 佛 = fo fu; 贾 = jia gu; 莞 = guan wan; 尉 = wei yu; 翟 = zhai di; 缪 = miao mou miu; 召 = zhao shao
    谁 = shui shei; 么 = me mo; 熟 = shu shou; 削 = xue xiao; 畜 = xu chu; 阿 = a e; 刹 = cha sha; 禅 = chan shan
    辟 = pi bi; 曝 = pu bao; 奇 = qi ji; 茄 = qie jia; 壳 = ke qiao; 车 = che ju; 乘 = cheng sheng; 龟 = gui qiu
    六 = liu lu; 脉 = mai mo; 蚌 = bang beng; 泊 = bo po; 卜 = bu bo; 拓 = tuo ta; 适 = shi kuo; 石 = shi dan
    〇 = ling
""")
# From pinyin to Wade-Giles, in which older records are romanised. The rules apply in turn.
_WADE_GILES = [
    (re.compile(pinyin), older)
    for pinyin, older in (
        ("^(zh|ch|sh|r)i$", r"\1ih"), ("^[zc]i$", "tzu"), ("^si$", "ssu"), ("^([gkh]?)e$", r"\1o"),
        ("^(?!g|k|h|sh)(.+)uo$", r"\1o"), ("^([gk])ui$", r"\1uei"), ("ong$", "ung"), ("([iy])an$", r"\1en"),
        ("([iuy])e$", r"\1eh"), ("^er$", "erh"), ("^yi$", "i"), ("^you$", "yu"), ("^(zh|j|q)", "ch"), ("^x", "hs"),
        ("^(z|c(?!h))", "ts"), ("^r", "j"), ("^b", "p"), ("^d", "t"), ("^g", "k"),
    )
]  # fmt: skip


def _simplified(character: str) -> str:
    simplify = transliterator("Traditional-Simplified")
    return simplify(simplify(character))


def _in_wade_giles(syllable: str) -> str:
    for pinyin, older in _WADE_GILES:
        syllable = pinyin.sub(older, syllable)
    return syllable


def _reading(character: str) -> Spellings:
    usual = re.sub("[^a-z]", "", nfkd(transliterator("Han-Latin")(character)))
    pinyin = [*filter(None, [usual]), *_MORE_READINGS.get(character, ())]
    return {_in_wade_giles(syllable): 1 for syllable in pinyin} | dict.fromkeys(pinyin, 0)


HAN = Script(
    letters="[[:Han:]&[:L:]]",
    unspaced=True,
    fold_letter=_simplified,
    romanisation=Romanisation("zh", "[[[:Han:]&[:L:]]〇]", reading=_reading, weight=2.0, longest_word=5),
)
