"""Hangul."""

from zakros.analysis.scripts.rules import Script

KOREAN = Script(letters="[[:Hang:]&[[:L:][:M:]]]", unspaced=True)
