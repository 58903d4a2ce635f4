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

# Each pair is a Japanese form that ICU leaves alone, and the traditional form of the same character. Modern forms
# that stand for several old characters, or that are other words in Chinese (弁, 予, 欠), are left out.
_PAIRS = """
乗乘 亜亞 仏佛 仮假 伝傳 価價 倹儉 児兒 両兩 剰剩 剣劍 剤劑 労勞 勲勳 勧勸 巻卷 呉吳 唖啞 単單 噛嚙
厳嚴 圏圈 囲圍 円圓 図圖 団團 増增 圧壓 塁壘 壊壞 壌壤 壱壹 奨獎 嬢孃 実實 寛寬 専專 対對 峯峰 嶽岳
巌巖 巣巢 帯帶 廃廢 広廣 庁廳 弾彈 従從 徴徵 徳德 恵惠 悪惡 悩惱 応應 懐懷 戦戰 戯戲 戸戶 戻戾 払拂
抜拔 拝拜 挿插 掲揭 掻搔 揺搖 捜搜 択擇 撃擊 拠據 拡擴 摂攝 撹攪 収收 効效 勅敕 晩晚 暦曆 暁曉 曽曾
査查 桟棧 栄榮 楽樂 様樣 検檢 桜櫻 権權 歓歡 歩步 歳歲 歴歷 帰歸 殻殼 毎每 気氣 汚污 渉涉 涙淚 浄淨
渇渴 溌潑 渓溪 満滿 渋澀 沢澤 済濟 浜濱 滝瀧 瀬瀨 焔焰 焼燒 営營 犠犧 猟獵 獣獸 畳疊 痩瘦 発發 砕碎
稲稻 穂穗 穏穩 穣穰 粋粹 糸絲 経經 緖緒 縁緣 県縣 縦縱 総總 繋繫 繍繡 縄繩 絵繪 継繼 続續 繊纖 聡聰
聴聽 粛肅 脳腦 臓臟 挙舉 舎舍 荘莊 薫薰 蔵藏 芸藝 薬藥 処處 蛍螢 蝋蠟 覚覺 覧覽 観觀 訳譯 読讀 変變
譲讓 豊豐 弐貳 売賣 頼賴 賛贊 軽輕 輌輛 転轉 逓遞 遅遲 辺邊 郷鄉 酔醉 醤醬 醸釀 釈釋 舗鋪 銭錢 錬鍊
鉄鐵 鋳鑄 鉱鑛 陥陷 険險 隠隱 雑雜 鶏雞 覇霸 霊靈 顕顯 騒騷 駆驅 験驗 駅驛 髄髓 髪髮 鴎鷗 鹸鹼 塩鹽
麺麵 黒黑 黙默 斉齊 斎齋 歯齒 齢齡 竜龍 亀龜 関關 闘鬥 鬪鬥 鷄雞 擧舉 鄕鄉 澁澀 奬獎 説說 閲閱 鋭銳
脱脫 靑青 淸清 敎教 眞真 硏研 爲為 倂併 卽即 旣既 愼慎 槪概 飮飲 絶絕 兪俞 麪麵
"""
_TRADITIONAL = {pair[0]: pair[1] for pair in _PAIRS.split()}


def _simplified(character: str) -> str:
    simplify = transliterator("Traditional-Simplified")
    return simplify(simplify(_TRADITIONAL.get(character, character)))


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
