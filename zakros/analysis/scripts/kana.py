"""Hiragana and katakana."""

from zakros.analysis.scripts.rules import Script

KANA = Script(letters="[[[:Hira:][:Kana:]ー\u3099\u309a]&[[:L:][:M:]]]", unspaced=True)
