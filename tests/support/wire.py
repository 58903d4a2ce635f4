"""A Z39.50 client whose codec is asn1tools, for the fields and requests that YAZ does not show or send."""

import socket
from functools import cache

from tests.support.needs import ROOT
from zakros.attrsets import bib1, pqf
from zakros.attrsets.rpn import Proximity, SetName, Term
from zakros.zserver import ber


@cache
def asn1():
    import asn1tools

    return asn1tools.compile_files(str(ROOT / "tests" / "zserver" / "z3950.asn"), "ber")


def encode(kind, /, **members):
    return asn1().encode("Pdu", (kind, {name: value for name, value in members.items() if value is not None}))


def decode(pdu):
    """Its kind and members. Writing it again must give the same bytes, so no member is unknown or out of order."""
    decoded = asn1().decode("Pdu", pdu)
    assert asn1().encode("Pdu", decoded) == pdu
    return decoded


def bits(*numbers):
    size = max(numbers, default=0) // 8 + 1
    return sum(1 << 8 * size - 1 - number for number in set(numbers)).to_bytes(size), 8 * size


def attribute_list(attributes):
    def value(given):
        return ("number", given) if isinstance(given, int) else ("complex", {"list": [("string", given.encode())]})

    return [{"type": one.type, "value": value(one.value)} | ({"set": one.set} if one.set else {}) for one in attributes]


def term(step):
    return {"attributes": attribute_list(step.attributes), "term": ("general", step.text.encode())}


def rpn(query):
    stack = []
    for step in query.steps:
        if isinstance(step, Term):
            stack.append(("operand", ("term", term(step))))
        elif isinstance(step, SetName):
            stack.append(("operand", ("set", step.name.encode())))
        else:
            right, left, operator = stack.pop(), stack.pop(), (step, None)
            if isinstance(step, Proximity):
                unit = "private" if step.private_unit else "known", step.unit
                operator = "prox", dict(zip(step._fields[:4], step, strict=False), unit=unit)
            stack.append(("operation", {"left": left, "right": right, "operator": operator}))
    return {"attributeSet": query.attribute_set, "structure": stack[0]}


def init(size=1 << 20, **members):
    usual = {"versions": bits(0, 1, 2), "options": bits(0, 1, 14), "preferredSize": size, "exceptionalSize": size}
    return encode("init", **usual | members)


def search(query, database="books", name="1", bounds=(0, 1, 0), **members):
    """`query` is PQF, or a value of Query. `bounds` are small, large and medium."""
    usual = dict(zip(("smallBound", "largeBound", "mediumNumber"), bounds, strict=True), replace=True)
    usual["query"] = ("type1", rpn(pqf.read(query))) if isinstance(query, str) else query
    return encode("search", **usual | members, setName=name.encode(), databases=database.encode().split())


def present(start=1, wanted=1, name="1", **members):
    return encode("present", setName=name.encode(), start=start, wanted=wanted, **members)


def scan(query, database="books", wanted=5, **members):
    start = term(pqf.read(query).steps[0])
    return encode("scan", databases=[database.encode()], attributeSet=bib1.OID, start=start, wanted=wanted, **members)


def contents(response):
    """For each record its bytes, or the number of the surrogate in its place."""
    records = (entry["record"] for entry in response.get("records", ()))
    return [bytes(record["octets"]) if kind == "retrieved" else record["condition"] for kind, record in records]


class Wire:
    """A connection to a port of this machine. `opening` is its Init, or None to send none."""

    def __init__(self, port, opening=b"", receive_buffer=None):
        self.socket = socket.socket()
        if receive_buffer:
            self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, receive_buffer)
        self.socket.settimeout(60)
        self.socket.connect(("127.0.0.1", port))
        self._framer = ber.Framer()
        if opening is not None:
            self.agreed = self.ask(opening or init())

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.socket.close()

    def ask(self, request):
        self.socket.sendall(request)
        return self.receive()

    def receive(self):
        """The members of the next PDU, with its `kind` and `size`. None once the server has hung up."""
        while (pdu := self._framer.next(1 << 30, 1 << 30)) is None:
            if not (data := self.socket.recv(1 << 20)):
                return None
            self._framer.feed(data)
        kind, members = decode(pdu)
        return members | {"kind": kind, "size": len(pdu)}

    def refusal(self, request):
        response = self.ask(request)
        listed = response.get("list", response).get("diagnostics")
        return (listed[0] if listed else response["diagnostic"])["condition"]
