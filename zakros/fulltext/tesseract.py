"""Tesseract: which of its language packs are needed and installed, and what it reads on a page."""

import re
import signal
import subprocess
from collections.abc import Iterable, Sequence
from itertools import groupby
from statistics import fmean

import icu

from zakros.fulltext.cleaning import Unreadable, unhyphenated

_ORIENTATION = "osd"
# Where a pack's name is not the language's three letters: by language and script, or by language alone.
_PACKS = {
    "az-Cyrl": "aze_cyrl", "bs-Cyrl": "srp", "cnr-Cyrl": "srp", "cnr-Latn": "srp_latn", "de-Latf": "frk",
    "sr-Latn": "srp_latn", "uz-Cyrl": "uzb_cyrl", "yue-Hans": "chi_sim", "yue-Hant": "chi_tra", "zh-Hant": "chi_tra",
    "ku": "kmr", "nb": "nor", "nn": "nor", "tl": "fil", "zh": "chi_sim",
}  # fmt: skip
_HYPHEN_BEFORE_PARAGRAPH = re.compile(r"([^\W\d_])([-‐])\n{2,}([^\W\d_])")
_LEAST_CONFIDENCE = 35  # of a line, out of 100; below it are the "words" of photographs and ornaments
# Given two scripts, it often reads ΚΡΗΤΗ as KPHTH. For each: its letters, and Latin ones with their twins in it.
_LOOK_ALIKES = (
    ("[\u0386-\u03ff\u1f00-\u1ffc]", "ABEZHIKMNOPTYXov", "ΑΒΕΖΗΙΚΜΝΟΡΤΥΧον"),
    ("[\u0400-\u04ff]", "ABCEHKMOPTXaceopxy", "АВСЕНКМОРТХасеорху"),
)


def packs_for(languages: Iterable[str | None]) -> list[str]:
    return list(dict.fromkeys(_pack(code) for code in languages if code))


def tag_with_script(written: str) -> str | None:
    """`sr-Latn` for that, `sr_latn` or Tesseract's `srp_latn`. None if the language's usual pack serves."""
    base = icu.Locale.createCanonical(re.split("[-_]", written)[0]).getLanguage()
    pack = written if written in _PACKS.values() else _pack(written)
    tags = (tag for tag, own in _PACKS.items() if own == pack and tag.startswith(f"{base}-"))
    return next(tags, None) if pack != _pack(base) else None


def _pack(code: str) -> str:
    locale = icu.Locale.createCanonical(code)
    base, script = locale.getLanguage(), locale.addLikelySubtags().getScript()  # zh-TW is written in Hant
    return _PACKS.get(f"{base}-{script}") or _PACKS.get(base) or icu.Locale(base).getISO3Language() or base


def installed_packs() -> list[str] | None:
    """None without Tesseract."""
    try:
        listed = subprocess.run(["tesseract", "--list-langs"], capture_output=True, timeout=60, check=True)
    except (OSError, subprocess.SubprocessError):
        return None
    return sorted(listed.stdout.decode(errors="replace").splitlines()[1:])


def recognise(image: bytes, packs: Sequence[str], installed: Sequence[str]) -> tuple[str, str]:
    """The text, and the other readings of its doubtful words."""
    mode = "1" if _ORIENTATION in installed else "3"  # 1 also turns a page that lies on its side
    command = ["tesseract", "-", "-", "-l", "+".join(packs), "--psm", mode, "-c", "tessedit_create_tsv=1"]
    done = subprocess.run(command, input=image, capture_output=True)
    said = done.stderr.decode(errors="replace").strip()
    if done.returncode in (-signal.SIGTERM, -signal.SIGINT):  # the service is being stopped; the page is not at fault
        signal.raise_signal(signal.SIGTERM)
    if re.search("bad_alloc|[mc]alloc fail|failed to map", said):
        raise MemoryError
    if done.returncode or "Failed loading language" in said:
        raise Unreadable(f"Tesseract failed: {said.rpartition(chr(10))[2][:200] or done.returncode}")
    return in_one_script(unhyphenated(_confident_lines(done.stdout.decode(errors="replace"))))


def _confident_lines(table: str) -> str:
    rows = (line.split("\t") for line in table.split("\n")[1:])
    words = [row for row in rows if len(row) == 12 and row[11].strip()]
    paragraphs = []
    for _, paragraph in groupby(words, lambda row: row[2:4]):
        lines = (list(line) for _, line in groupby(paragraph, lambda row: row[4]))
        kept = (line for line in lines if fmean(float(row[10]) for row in line) >= _LEAST_CONFIDENCE)
        paragraphs.append("\n".join(" ".join(row[11] for row in line) for line in kept))
    text = _HYPHEN_BEFORE_PARAGRAPH.sub(_rejoined, "\n\n".join(paragraphs))
    # It sets blanks inside scripts that have none, and takes the micro sign for a mu.
    text = re.sub("(?<=[\u3040-\u9fff])[ \n](?=[\u3040-\u9fff])", "", text)
    return text.replace("\xb5", "μ")


def _rejoined(found: re.Match[str]) -> str:
    """It starts a paragraph at a new column or an uneven margin, even inside a word. A capital begins a real one."""
    before, hyphen, after = found.groups()
    return found[0] if after.isupper() and not before.isupper() else f"{before}{hyphen}\n{after}"


def in_one_script(text: str) -> tuple[str, str]:
    """On a Greek or Cyrillic page, a word all of look-alikes is in that script. It may be NATO, so it is kept too."""
    doubts = []
    for letter, latin, own in _LOOK_ALIKES:
        is_its_page = len(re.findall(letter, text)) > len(re.findall(f"(?![{latin}])[A-Za-z]", text))
        pieces = re.split(r"([^\W\d_]+)", text)
        for at, word in enumerate(pieces):
            is_ambiguous = re.fullmatch(f"(?:{letter}|[{latin}])+", word)
            if is_ambiguous and (is_its_page or not word.isascii()):
                pieces[at] = word.translate(str.maketrans(latin, own))
                doubts += [word] * word.isascii()
        text = "".join(pieces)
    return text, " ".join(dict.fromkeys(doubts))
