"""Searches for one known book, as readers type them, drawn from the titles of a MARC file."""

import random
import re
from collections import defaultdict
from typing import NamedTuple

from zakros.analysis.words import key_of
from zakros.marc.framing import frames
from zakros.marc.structure import parse


class Book(NamedTuple):
    id: str
    title: str  # 245 $a
    surname: str
    year: str
    publisher: str

    @property
    def words(self):
        return re.findall(r"\w+", self.title.lower())

    @property
    def long_words(self):
        return [word for word in self.words if word.isalpha() and len(word) > 5]

    @property
    def is_middling(self):
        return 3 < len(self.words) < 13 and len(self.long_words) > 1


def books_in(file):
    with file.open("rb") as stream:
        return [_book(parse(frame.raw)[1]) for frame in frames(stream) if frame.sound]


def _book(fields):
    def first(code, *tags):
        found = (text for field in fields if field.tag in tags for own, text in field.subfields if own == code)
        return next(found, "").strip(" /:;,.=")

    record_id = next((field.content.strip() for field in fields if field.tag == "001"), "")
    year = re.search(r"[12]\d{3}|$", first("c", "260", "264"))[0]
    return Book(record_id, first("a", "245"), first("a", "100").partition(",")[0], year, first("b", "260", "264"))


def _slip(book, draw):
    """In any place, the first letter too."""
    word = draw.choice(book.long_words)
    at = draw.randrange(len(word) - 1)
    typed = {
        word[:at] + word[at + 1 :],
        word[:at] + word[at] + word[at:],
        word[:at] + word[at + 1] + word[at] + word[at + 2 :],
        word[:at] + draw.choice("aeinorstu") + word[at + 1 :],
    }
    words = book.words
    words[words.index(word)] = draw.choice(sorted(typed - {word}))
    return " ".join(words)


def _wrong_word(book, draw):
    words, at = book.words, draw.randrange(len(book.words) + 1)
    return " ".join([*words[:at], draw.choice(["download", "manual", "novel", "pdf", "review", "text"]), *words[at:]])


def _run_together(book, draw):
    at = draw.randrange(1, len(book.words))
    return " ".join(book.words[:at]) + " ".join(book.words[at:])


def _citation(book, draw):
    _, title, name, year, publisher = book
    page = draw.randrange(1, 300)
    styles = (
        f"{name}, A. B., & Others ({year}). {title}. {publisher}.",
        f"{name}. {title}. {publisher}, {year}, p. {page}.",
        f"{page}. {name} et al., {title} ({year}), retrieved 12 June 2024",
    )
    return draw.choice(styles)


# Which books suit a kind of search, how it is typed, and how often the book must come first.
KINDS = {
    "the title": (lambda book: 3 < len(book.words) < 21, lambda book, _: book.title, 0.99),
    "a title of one or two words": (lambda book: 0 < len(book.words) < 3, lambda book, _: book.title, 0.98),
    "a name and two words": (
        lambda book: book.is_middling and book.surname,
        lambda book, draw: " ".join([book.surname, *draw.sample(book.long_words, 2)]),
        0.85,
    ),
    "the title with one slip": (lambda book: book.is_middling, _slip, 0.98),
    "with one wrong word": (lambda book: book.is_middling, _wrong_word, 0.97),
    "with two words run together": (lambda book: book.is_middling, _run_together, 0.98),
    "a pasted citation": (lambda book: book.is_middling and book.surname and book.year, _citation, 0.98),
}


def searches(books, count, seed):
    """By kind: what is typed, with the ids of the records that have the title which was meant."""
    draw, same_title = random.Random(seed), defaultdict(set)
    for book in books:
        same_title[key_of(book.title)].add(book.id)
    drawn = {}
    for kind, (suits, typed, _) in KINDS.items():
        suitable = [book for book in books if suits(book)]
        chosen = draw.sample(suitable, min(count, len(suitable)))
        drawn[kind] = [(typed(book, draw), same_title[key_of(book.title)]) for book in chosen]
    return drawn
