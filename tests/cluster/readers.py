"""A reader who goes on searching while a test does something to the server."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from tests.support.running import eventually
from tests.support.yaz import Refused, Zoom


class Answers(list):
    """Each is a count, or a refusal."""

    def await_more(self, counts=3):
        known = len(self)
        eventually(lambda: sum(isinstance(answer, int) for answer in self[known:]) >= counts, 120)

    @property
    def counts(self):
        return {answer for answer in self if isinstance(answer, int)}

    @property
    def diagnostics(self):
        return {answer.number for answer in self if isinstance(answer, Refused)}


@contextmanager
def searching(server, query, database="books"):
    answers, done = Answers(), threading.Event()

    def search():
        with Zoom(server.z3950_port, database, setname="default") as zoom:
            while not done.wait(0.02):
                try:
                    answers.append(zoom.count(query))
                except Refused as refusal:
                    answers.append(refusal)

    with ThreadPoolExecutor(1) as pool:
        reader = pool.submit(search)
        try:
            answers.await_more()
            yield answers
            answers.await_more()
        finally:
            done.set()
            reader.result()
