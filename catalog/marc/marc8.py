"""MARC-8."""

import re


def decode_leftovers(text: str) -> str:
    return re.sub("\x1b[ -/]*[0-~]", "", text)
