"""A short seeded run of the fuzzing targets, which needs no atheris."""

import random

import pytest

from tests.fuzz.seeds import seeds
from tests.fuzz.targets import TARGETS

ROUNDS = {"ber": 1500, "cql": 800, "pqf": 800}


def mutated(chance, samples):
    data = bytearray(chance.choice(samples))
    for _ in range(chance.randint(1, 3)):
        at, other = chance.randrange(len(data) + 1), chance.choice(samples)
        start = chance.randrange(len(other))
        piece = chance.choice([chance.randbytes(1), b"\0", b"\xff", b"9", b"", other[start : start + 12]])
        data[at : at + chance.choice([len(piece), len(piece), 0, 5, len(data)])] = piece
    return bytes(data)


@pytest.mark.parametrize("name", TARGETS)
def test_damaged_input_is_read_or_refused(name):
    chance, samples = random.Random(name), seeds(name)
    for data in (*samples, *(mutated(chance, samples) for _ in range(ROUNDS.get(name, 60)))):
        try:
            TARGETS[name](data)
        except Exception as error:
            error.add_note(f"input: {data!r}")
            raise
