"""What was meant by a text that was typed with the keyboard left in another layout."""

import re
import unicodedata
from collections.abc import Iterator


def _layout(keys: str, letters: str) -> dict[str, str]:
    return dict(zip(keys, letters, strict=True))


# By the key of a US keyboard. In Greek, ";" and ":" put an accent on the next letter.
_LAYOUTS = (
    _layout("wertyuiopasdfghjklzxcvbnm;:q", "ςερτυθιοπασδφγηξκλζχψωβνμ\u0301\u0308;"),
    _layout("qwertyuiop[]asdfghjkl;'zxcvbnm,.`{}:\"<>~", "йцукенгшщзхъфывапролджэячсмитьбюёХЪЖЭБЮЁ"),
    _layout("qwertyuiop[]asdfghjkl;'zxcvnm,./`HYN", "ضصثقفغعهخحجدشسيبلاتنمكطئءؤرىةوزظذأإآ") | {"b": "لا", "G": "لأ"},
    _layout("ertyuiopasdfghjkl;zxcvbnm,.qw", "קראטוןםפשדגכעיחלךףזסבהנמצתץ/'"),
)
_KEYS = tuple({letter: key for key, letter in layout.items()} for layout in _LAYOUTS)
_DEAD_KEY = re.compile("([\u0301\u0308]+)(.)")
_ACCENTED = re.compile("(.)([\u0301\u0308]+)")


def in_other_layouts(typed: str) -> Iterator[str]:
    """The same keys in each layout that has all the text's letters, or could have been meant by them."""
    if typed.isascii():
        for layout in _LAYOUTS:
            letters = "".join(layout.get(key) or layout.get(key.lower(), key) for key in typed)
            yield unicodedata.normalize("NFC", _DEAD_KEY.sub(r"\2\1", letters))
        return
    for keys in _KEYS:
        text = typed.lower()
        if "\u0301" in keys:
            text = _ACCENTED.sub(r"\2\1", unicodedata.normalize("NFD", text))
        # In Arabic one key gives the two letters that two others give in turn.
        for pressed in dict.fromkeys((text, text.replace("لا", "b"))):
            if (latin := "".join(keys.get(letter, letter) for letter in pressed)).isascii():
                yield latin
