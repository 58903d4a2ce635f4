"""The hand-written PDUs against asn1tools, on drawn values."""

import random
from contextlib import suppress

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from tests.support import wire
from zakros.attrsets import bib1, pqf
from zakros.attrsets.rpn import Proximity, Rpn, SetName, Term
from zakros.attrsets.rpn_terms import Attribute
from zakros.model.diagnostics import Diagnostic, codes
from zakros.model.results import Failure
from zakros.zserver import ber, requests
from zakros.zserver.pdu import common, present, query, scan, search, session, sets
from zakros.zserver.pdu.present import Form, Page, Status

quick = settings(max_examples=40)
numbers = st.integers(-(2**63), 2**63 - 1) | st.integers(-300, 300)
counts = st.integers(0, 2**31)
# "µ" holds the byte that opens a query, which the short way of reading a Search looks for.
texts = st.text('aµΩ中 "\\@{=1', max_size=12) | st.just("long " * 60)
references = st.none() | st.binary(max_size=5) | st.just(b"\xb5\x02\xa1\x00")
oids = st.lists(counts, max_size=5).map(lambda arcs: ".".join(map(str, [1, 2, *arcs])))
attributes = st.builds(Attribute, st.integers(0, 999), st.integers(-9, 2**40) | st.just("tïtle x"), st.none() | oids)
terms = st.builds(Term, st.lists(attributes, max_size=3, unique_by=lambda one: one.type).map(tuple), texts)
small = st.integers(0, 200)
proximities = st.builds(Proximity, st.booleans(), small, st.booleans(), small, small, st.booleans())
operators = st.sampled_from(["and", "or", "not"]) | proximities
steps = st.recursive(
    (terms | st.builds(SetName, texts)).map(lambda operand: [operand]),
    lambda sides: st.builds(lambda left, right, operator: [*left, *right, operator], sides, sides, operators),
    max_leaves=5,
)
queries = st.builds(Rpn, st.just(bib1.OID) | oids, steps)
faults = st.builds(Diagnostic, st.sampled_from(sorted(codes())), texts)
contents = st.integers(0, 300).map(bytes) | st.sampled_from([65_500, 65_536]).map(bytes)
versions = st.sampled_from([2, 3])


def in_other_lengths(pdu, seed):
    """The same value with a mix of short, padded and indefinite lengths."""
    draw = random.Random(seed)

    def written(tag, value):
        constructed = isinstance(value, list)
        identifier = (ber.group(tag) if constructed else ber.octets(tag))[:-1]
        content = b"".join(written(*member) for member in value) if constructed else value
        form = draw.random()
        if constructed and form < 0.4:
            return identifier + b"\x80" + content + b"\0\0"
        if form > 0.8:
            return identifier + b"\x84" + len(content).to_bytes(4) + content
        return ber.group(tag, content) if constructed else ber.octets(tag, content)

    return written(*ber.parse(pdu)) if seed else pdu


def read(pdu, seed):
    """Through the framer, in pieces."""
    data, framer, size = in_other_lengths(pdu, seed), ber.Framer(), seed % 50 + 1
    framed = []
    for at in range(0, len(data), size):
        framer.feed(data[at : at + size])
        framed.append(framer.next(1 << 20, 10_000))
    assert framed[-1] == data and not any(framed[:-1])
    return requests.read(data, 100, 10_000)


def encoded(reference):
    return b"" if reference is None else ber.octets(2, reference)


def diagnostic(fault, version):
    shown = "".join(c if c.isascii() else "?" for c in fault.detail)
    addinfo = ("v2", shown) if version == 2 else ("v3", fault.detail.encode().decode("latin-1"))
    return {"set": "1.2.840.10003.4.1", "condition": fault.bib1, "addinfo": addinfo}


@settings(max_examples=120)
@given(references, st.tuples(numbers, numbers, numbers), texts, st.none() | texts, st.none() | oids, queries, small)
@example(None, (0, 1, 0), "1", None, None, pqf.read("@attr 1=4 µ"), 0)
@example(None, (0, 1, -75), "µ", "µ", None, pqf.read("a"), 0)
def test_search_request(reference, bounds, name, elements, syntax, rpn, seed):
    via = ("node",) * (seed % 5 == 1)
    pdu = wire.search(
        ("type101" if seed % 2 else "type1", wire.rpn(rpn)), "a Ω", name, bounds, reference=reference, syntax=syntax,
        mediumElements=None if elements is None else ("generic", elements.encode()),
        other=[{"text": b"zakros-via:node"}] if via else None,
    )  # fmt: skip
    for request in (read(pdu, 0), read(pdu, seed)):
        assert request.reference == encoded(reference)
        assert request.content[1:] == (name, True, ["a", "Ω"], *bounds, Form(syntax), Form(syntax, elements), via)
        assert query.read_query(request.content.query, bytes.decode, 100) == rpn


@quick
@given(texts, queries)
def test_the_search_request_that_we_write(name, rpn):
    assert search.request(name, ["a", "b"], rpn) == wire.search(("type1", wire.rpn(rpn)), "a b", name)


@quick
@given(queries)
def test_pqf_is_read_as_it_was_written(rpn):
    assert pqf.read(pqf.write(rpn)) == rpn


@quick
@given(references, texts, numbers, numbers, st.none() | oids, texts.filter(bool), small)
def test_present_request(reference, name, start, wanted, syntax, elements, seed):
    form, generic = Form(syntax, elements), ("generic", elements.encode())
    pdu = wire.present(start, wanted, name, reference=reference, syntax=syntax, elements=generic)
    for request in (read(pdu, 0), read(pdu, seed)):
        assert request[2:] == (encoded(reference), (name, start, wanted, form, None))
    assert reference is not None or present.request(name, start, wanted, form) == pdu


@quick
@given(references, counts, counts, st.lists(st.tuples(texts, contents | faults), max_size=4), versions, st.booleans())
def test_responses_with_records(reference, hits, start, records, version, text):
    entries, expected, syntax = [], [], present.SUTRS if text else present.MARC21
    for database, content in records:
        if isinstance(content, Diagnostic):
            entries.append(present.surrogate_entry(database, content, version))
            record = "surrogate", diagnostic(content, version)
        else:
            content = ber.octets(ber.GENERAL_STRING, content) if text else content
            entries.append(present.entry_head(database, syntax, len(content)) + content)
            record = "retrieved", {"syntax": syntax, "value" if text else "octets": content}
        expected.append({"database": database.encode(), "record": record})
    page = Page(start, entries, Status.MESSAGE_FULL)
    shared = {"reference": reference, "returned": len(records), "next": start + len(records), "status": 2}
    shared["records"] = expected or None
    assert present.response(encoded(reference), page, version) == wire.encode("presentResponse", **shared)
    assert search.response(encoded(reference), hits, page, (), version) == wire.encode(
        "searchResponse", hits=hits, succeeded=True, **shared
    )
    assert search.response(encoded(reference), hits, None, (), version) == wire.encode(
        "searchResponse", reference=reference, hits=hits, succeeded=True, returned=0, next=min(hits, 1), status=0
    )


@quick
@given(references, faults, versions)
def test_refusals(reference, fault, version):
    head, one = encoded(reference), diagnostic(fault, version)

    def expected(kind, **members):
        return wire.encode(f"{kind}Response", reference=reference, **members)

    none = {"returned": 0, "next": 0, "diagnostic": one}
    assert search.refusal(head, fault, version) == expected("search", hits=0, succeeded=False, setStatus=3, **none)
    assert present.response(head, Page(0, fault=fault), version) == expected("present", status=5, **none)
    assert scan.refusal(head, fault, version) == expected("scan", status=6, returned=0, list={"diagnostics": [one]})
    assert sets.sort_refusal(head, fault, True, version) == expected("sort", status=2, setStatus=3, diagnostics=[one])
    assert session.extended_refusal(head, fault, version) == expected("extended", status=3, diagnostics=[one])


@quick
@given(texts, faults)
def test_failed_sources(name, fault):
    _, response = wire.decode(search.response(b"", 1, None, [Failure(name, fault)], 3))
    report, text = response["additional"]
    [subquery] = wire.asn1().decode("SearchReport", report["external"]["value"])
    assert (subquery["id"], subquery["hits"]) == (name.encode(), 0)
    assert text["text"] == f"failed: {name}: {fault}".encode()


@quick
@given(terms, numbers, numbers, st.lists(st.tuples(st.binary(), st.binary(), counts), min_size=1, max_size=3), small)
def test_scan(start, wanted, position, entries, seed):
    members = {"databases": [b"a"], "attributeSet": bib1.OID, "step": 0, "wanted": wanted, "position": position}
    pdu = wire.encode("scan", start=wire.term(start), **members)
    assert scan.request(["a"], start, wanted, position) == pdu
    request = read(pdu, seed).content
    assert (query.read_term(request.start, bytes.decode), request.wanted, request.position) == (start, wanted, position)
    listed = [{"term": ("general", term), "display": display, "hits": hits} for term, display, hits in entries]
    assert scan.response(b"", [scan.entry(*entry) for entry in entries], position, 5) == wire.encode(
        "scanResponse", step=0, status=5, returned=len(entries), position=position, list={"entries": listed}
    )


@quick
@given(st.lists(st.tuples(counts | st.just("title"), st.booleans()), max_size=3), st.lists(texts, max_size=3), small)
def test_sort_and_delete(keys, names, seed):
    specs = [
        {"key": ("attributes", {"set": bib1.OID, "list": wire.attribute_list([Attribute(1, use)])})}
        | {"direction": int(descending), "case": 1, "missing": ("null", None)}
        for use, descending in keys
    ]
    pdu = wire.encode("sort", inputs=["a"], output=b"a", keys=specs)
    assert sets.sort_request("a", keys) == pdu
    assert list(map(sets.read_sort_key, read(pdu, seed).content.keys)) == keys
    assert read(wire.encode("delete", function=0, sets=[name.encode() for name in names]), seed).content == names
    statuses = [{"set": name.encode(), "status": 1} for name in names]
    assert sets.delete_response(b"", [(name, sets.Deleted.NEVER_EXISTED) for name in names]) == wire.encode(
        "deleteResponse", status=9 if names else 0, statuses=statuses or None
    )


@quick
@given(versions, st.sets(st.integers(0, 40)), counts, counts, texts.filter(bool), texts, st.booleans(), small)
def test_init(version, options, preferred, exceptional, user, password, records_too, seed):
    negotiation = session.Negotiation(["UTF-8", "cp1253"], records_too)
    ours = session.Init(version, options, preferred, exceptional, (user, password), negotiation, True, "Zakros")
    pdu = session.init_request(ours)
    _, members = wire.decode(pdu)
    assert (members["versions"], members["options"]) == (wire.bits(*range(version)), wire.bits(*options))
    assert (members["preferredSize"], members["exceptionalSize"]) == (preferred, exceptional)
    assert members["login"] == ("idPass", {"user": user.encode(), "password": password.encode()})
    _, proposal = wire.asn1().decode("Negotiation", members["other"][0]["external"]["value"])
    assert [kind for kind, _ in proposal["charsets"]] == ["iso10646", "private"]
    assert proposal["recordsToo"] is records_too
    assert read(pdu, seed).content == ours


def the_long_way(pdu):
    with suppress(ber.Malformed):
        return understood(search.read_request(dict(ber.parse(pdu)[1])))


def understood(request):
    with suppress(Diagnostic):
        return request._replace(query=query.read_query(request.query, lambda raw: raw.decode("latin-1"), 100))


def test_a_damaged_request_is_read_or_refused():
    sound = [wire.init(), wire.search("@prox 0 1 1 2 k 2 @attr 1=title a @set b"), wire.present(), wire.scan("a")]
    draw, refused = random.Random(1), 0
    for _ in range(6000):
        data = bytearray(in_other_lengths(draw.choice(sound), draw.randrange(3)))
        for _ in range(draw.randint(1, 3)):
            data[draw.randrange(len(data))] = draw.choice([0, 0x80, 0xB5, 0xFF, draw.randrange(256)])
        framer = ber.Framer()
        framer.feed(data)
        try:
            if pdu := framer.next(1000, 1000):
                request = requests.read(pdu, 100, 1000)
                if request.tag == common.SEARCH:
                    # The short way must take nothing that the long way would refuse.
                    assert understood(request.content) == the_long_way(pdu)
        except ber.Malformed:
            refused += 1
    assert 1000 < refused < 5500


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("b6 03 8d 05 00", "runs past"),
        ("b6 02 00 00", "out of place"),
        ("b6 04 8d 80 00 00", "has no length"),
        ("b6 06 9f ff ff ff ff 01", "tag is too long"),
        ("b6 89 00", "length is too long"),
        ("b6 80" + "a1 80" * 101, "nested deeper"),
        ("b6 05 8d", "cut short"),
    ],
)
def test_the_cause_of_a_refusal_is_named(data, cause):
    with pytest.raises(ber.Malformed, match=cause):
        ber.parse(bytes.fromhex(data))


@pytest.mark.parametrize("syntax", [present.MARC21, present.SUTRS])
@pytest.mark.parametrize("database", ["", "Χάρτες", "图" * 99, "x" * 2000])
def test_the_head_of_a_record_is_right_at_any_size(database, syntax):
    for size in (0, 127, 255, 256, 257, 511, 512, 2077, 63_999, 64_000, 64_001, 65_500, 70_000):
        content = ber.octets(ber.GENERAL_STRING, bytes(size)) if syntax == present.SUTRS else bytes(size)
        page = Page(1, [present.entry_head(database, syntax, len(content)) + content])
        [entry] = wire.decode(present.response(b"", page, 3))[1]["records"]
        assert entry["database"] == database.encode() and content in entry["record"][1].values()
