"""Whether Latin letters spell a word of another script, and the loose keys under which the two meet in an index.

A *sound key* is the first consonants of a romanised word, with those that are often confused made one. A Latin word
has one key, and a word in another script has one for each way of romanising it. Keys only find candidates, and
`Speller.ends` confirms them letter by letter.
"""

import re
from collections.abc import Iterable
from functools import cache, cached_property, lru_cache

from zakros.analysis.scripts import SCRIPTS
from zakros.analysis.scripts.latin import WESTERN_SPELLINGS
from zakros.analysis.scripts.rules import Romanisation, Spellings, character_ranges, spellings_in, table_of

SOUND_LIST = "sounds"  # lines of a romanisation's code or LATIN, a key, and a word that has it, with blanks between
SOUND_POINTS = frozenset(("title", "author", "subject", "publisher"))  # the access points whose words it lists
LATIN = "a"
LONGEST_WORD = 40
_KEY_LENGTH = 6
_MOST_KEYS = 24  # of one word; the cheapest are kept
_MOST_COST = 7  # of one word
_SOUNDS = str.maketrans("bfdgqcxz", "pptkkkks", "aeiouyhwvj")
_ASPIRATED = re.compile("(?:ch|t[sz]?|k|p)(?=[aeiouwy])")
_REPEATED = re.compile(r"(.)(?=\1)")
_SILENT_ENDINGS = "stxdz"
_WESTERN = table_of(WESTERN_SPELLINGS)
VOWELS = frozenset("aeiou")

_Choices = dict[str, list[tuple[str, int]]]  # a letter's spellings and their costs, by their first Latin letter


def sound_key(latin: str) -> str:
    return _REPEATED.sub("", latin.translate(_SOUNDS))[:_KEY_LENGTH]


def is_latin(word: str) -> bool:
    return word.isascii() and word.isalpha()


class Speller:
    """One `Romanisation`, ready for use."""

    _DOUBT = 0.8  # what each point of cost takes from the evidence

    def __init__(self, rules: Romanisation) -> None:
        self.rules = rules
        self.code = rules.code
        self.unspaced = rules.longest_word > 1
        self.particles = frozenset(rules.particles.split())
        letters = character_ranges(rules.letters)
        self.reads = re.compile(f"[{letters}]+").fullmatch
        self._is_abjad = bool(rules.prefixes)  # it writes few vowels, and a doubled consonant once
        self._table = table_of(rules.table)
        self._unwritten = spellings_in(rules.unwritten)
        self._articles = tuple(rules.articles.split())
        self.spellings = cache(self._spellings)
        self.ends = lru_cache(maxsize=1 << 15)(self._ends)
        self.openings = lru_cache(maxsize=1 << 14)(self._openings)
        self._worth = cache(self._worth_of)
        self._choices = cache(self._choices_of)
        self._sounds = cache(self._sounds_of)
        self._steps = lru_cache(maxsize=1 << 13)(self._steps_of)

    @cached_property
    def _letter(self) -> re.Pattern[str]:
        """Takes the longest row of the table that fits, from a word between ^ and $."""
        several = sorted((row for row in self._table if len(row) > 1), key=len, reverse=True)
        return re.compile("|".join([*map(re.escape, several), "[^$^]"]))

    def keys(self, word: str, length: int = _KEY_LENGTH, rare: bool = False) -> list[str]:
        """The sound keys of its likely romanisations, or with `rare` of all of them."""
        keys = {"": 0}
        for letter in self._letter.findall(f"^{word}$"):
            longer: dict[str, int] = {}
            for sound, added in self._sounds(letter, rare):
                for key, cost in keys.items():
                    key = (key + (sound[1:] if key[-1:] == sound[:1] else sound))[:length]
                    if cost + added < longer.get(key, _MOST_COST if rare else 5):
                        longer[key] = cost + added
            if all(len(key) == length for key in longer):
                return [*longer]
            keys = longer if len(longer) <= _MOST_KEYS else dict(sorted(longer.items(), key=_cost)[:_MOST_KEYS])
        return [*keys]

    def _openings(self, word: str) -> frozenset[str]:
        """The first two sounds of its romanisations. Where these differ, `ends` need not be asked."""
        return frozenset(self.keys(word, 2, rare=True))

    def sought_keys(self, latin: str) -> list[str]:
        """Those of a romanised word as it is, and without each article that it may begin with."""
        bare = (latin[len(one) :] for one in self._articles if latin.startswith(one) and latin != one)
        return [*dict.fromkeys(map(sound_key, (latin, *bare)))]

    def cost(self, word: str, latin: str) -> int | None:
        """Of spelling the whole word so. None if it cannot be."""
        return self.ends(word, latin).get(len(latin))

    def evidence(self, word: str, cost: int) -> float:
        """How unlikely it is that Latin letters spell the word by chance. An Arabic consonant is worth 1."""
        return self.rules.weight * sum(map(self._worth, word)) - self._DOUBT * cost

    def _worth_of(self, letter: str) -> float:
        usual = [spelling for spelling, cost in self.spellings(letter).items() if not cost]
        return 1 if self.unspaced or (usual and not any(map(VOWELS.issuperset, usual))) else 0.4 * all(usual)

    def _ends(self, word: str, latin: str) -> dict[int, int]:
        """Where in the Latin text a spelling of the word can end, if it begins at its start, and at what cost."""
        places = {0: 0}
        for article in self._articles if latin.startswith(self._articles) else ():
            if latin.startswith(article):
                apart = latin.startswith(" ", len(article))
                places[len(article) + apart] = (not apart) + (article != self._articles[0]) * (2 - apart)
        size = len(latin)
        for step, choices in enumerate(self._steps(word)):
            reached: dict[int, int] = {}
            for at, cost in places.items():
                at_start = not (step and at)
                for _, added in choices.get("", ()):
                    if cost + added < reached.get(at, _MOST_COST):
                        reached[at] = cost + added
                while at < size and cost < _MOST_COST:
                    for spelling, added in choices.get(latin[at], ()):
                        end = at + len(spelling)
                        if latin.startswith(spelling, at) and cost + added < reached.get(end, _MOST_COST):
                            reached[end] = cost + added
                    cost += self._passing(latin, at, at_start)
                    at, at_start = at + 1, False
            if not reached:
                return reached
            places = reached
        for at, cost in list(places.items()):
            while 0 < at < len(latin) and latin[at] != " ":
                cost += self._trailing(latin, at)
                at += 1
                if cost >= places.get(at, _MOST_COST):
                    break
                places[at] = cost
        return places

    def _trailing(self, latin: str, at: int) -> int:
        """The cost of a Latin letter after the word's last."""
        return self._passing(latin, at, False) + (self._is_abjad and latin[at] != latin[at - 1])

    def _passing(self, latin: str, at: int, at_start: bool) -> int:
        """The cost of a Latin letter that stands for nothing."""
        letter = latin[at]
        if letter == " ":
            return _MOST_COST if at_start else 0 if self._is_abjad or self.unspaced else 2
        if self.unspaced:
            return _MOST_COST
        cost = self._unwritten.get(letter, _MOST_COST)
        if at_start:
            return cost + 4 * (letter in VOWELS)
        before = latin[at - 1]
        if letter == before:
            return 2 if letter in VOWELS else 0 if self._is_abjad else 1
        if letter == "h" and at > 2 and latin[at - 3 : at - 1] == before + letter:
            return 0
        if latin.startswith("h", at + 1) and at > 1 and latin[at - 2 : at] == letter + "h":  # as in "Bashshar"
            return 0
        return cost + (letter in VOWELS and before in VOWELS)

    def _spellings(self, letter: str) -> Spellings:
        return self._table.get(letter) or (self.rules.reading(letter) if self.rules.reading else {})

    def _steps_of(self, word: str) -> list[_Choices]:
        return [*map(self._choices, self._letter.findall(f"^{word}$"))]

    def _choices_of(self, letter: str) -> _Choices:
        choices: _Choices = {}
        for spelling, cost in self.spellings(letter).items():
            choices.setdefault(spelling[:1], []).append((spelling, cost))
            if self.unspaced and (aspirated := _ASPIRATED.match(spelling)):  # whose apostrophe was typed as a blank
                choices[spelling[0]].append((f"{aspirated[0]} {spelling[aspirated.end() :]}", cost))
        return choices

    def _sounds_of(self, letter: str, rare: bool) -> list[tuple[str, int]]:
        dearest_first = sorted(self.spellings(letter).items(), key=_cost, reverse=True)
        return [*{sound_key(spelling): cost for spelling, cost in dearest_first if rare or cost < 3}.items()]


class WesternSpeller(Speller):
    """Pairs a Western name in its own spelling with its sound in another script: Shakespeare with Шекспир.

    It is far looser than a romanisation, so it is for the names of authors only, and is tried last.
    """

    _DOUBT = 0.4

    def __init__(self, rules: Romanisation) -> None:
        super().__init__(rules)
        self.code = f"{rules.code}-names"

    def _spellings(self, letter: str) -> Spellings:
        own = super()._spellings(letter)
        found = {western: 1 for spelling in own for western in _WESTERN.get(spelling, ())}
        if any(VOWELS.issuperset(spelling) for spelling, cost in own.items() if not cost):
            found |= dict.fromkeys((*"aeiouy", ""), 1)
        elif own.get("s") == 0:
            found[""] = 2  # after an x
        return found | {spelling: min(cost, 1 if spelling else 2) for spelling, cost in own.items()}

    def sought_keys(self, latin: str) -> list[str]:
        return [*dict.fromkeys((sound_key(latin), sound_key(latin.rstrip(_SILENT_ENDINGS))))]

    def _trailing(self, latin: str, at: int) -> int:
        silent = latin[at] in _SILENT_ENDINGS and latin[at + 1 : at + 2] in ("", " ")
        return 1 if silent else self._passing(latin, at, False)

    def _passing(self, latin: str, at: int, at_start: bool) -> int:
        letter = latin[at]
        if at_start or letter == " ":
            return 2 if letter == "h" or not at_start else _MOST_COST
        if letter == latin[at - 1] or (letter in VOWELS and (self._is_abjad or latin[at - 1] in VOWELS)):
            return 0
        return 1 if letter in "aeiouyhw" else _MOST_COST


def _cost(pair: tuple[str, int]) -> int:
    return pair[1]


@cache
def spellers() -> tuple[Speller, ...]:
    return tuple(Speller(script.romanisation) for script in SCRIPTS if script.romanisation)


@cache
def western_spellers() -> tuple[Speller, ...]:
    return tuple(WesternSpeller(one.rules) for one in spellers() if not one.unspaced)


def name_lines(words: Iterable[str]) -> list[str]:
    """For SOUND_LIST, from the words of authors' names."""
    return _native_lines(western_spellers(), [*words])


def sound_lines(words: Iterable[str]) -> list[str]:
    """For SOUND_LIST."""
    latin, others = [], []
    for word in words:
        if word.isalpha() and word.isascii():
            latin.append(word)
        elif not word.isascii():
            others.append(word)
    keys = _REPEATED.sub("", "\n".join(latin).translate(_SOUNDS)).split("\n")
    lines = [f"{LATIN} {key[:_KEY_LENGTH]} {word}" for key, word in zip(keys, latin, strict=False)]
    return lines + _native_lines(spellers(), others)


def _native_lines(some: Iterable[Speller], words: list[str]) -> list[str]:
    """A character of a script without blanks is listed under its spellings, which are few."""
    return [
        f"{speller.code} {key} {word}"
        for speller in some
        for word in filter(speller.reads, words)
        if len(word) <= LONGEST_WORD
        for key in (speller.spellings(word) if speller.unspaced else speller.keys(word))
    ]
