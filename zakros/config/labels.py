"""Labels as the TOML files write them."""

from collections.abc import Sequence

from zakros.config.settings.reading import Label
from zakros.model.text import Text, TooManyTranslations, Value, plain, split_translations


def label_value(label: Label, languages: Sequence[str]) -> Value:
    if isinstance(label, dict):
        return tuple(Text(text, lang) for lang, text in label.items() if text)
    try:
        return split_translations(label, languages) if label else ()
    except TooManyTranslations:
        return plain(label)
