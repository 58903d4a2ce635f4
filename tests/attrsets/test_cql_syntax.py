"""The grammar against cql-java's queries and their XCQL."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from lxml import etree
from lxml.builder import E

from tests.support.needs import shared
from zakros.attrsets.cql_syntax import Chain, Scope, read
from zakros.model.diagnostics import Diagnostic


def modifiers_xml(modifiers):
    parts = [
        E.modifier(E.type(name.lower()), *([E.comparison(comparison), E.value(value)] if comparison else []))
        for name, comparison, value in modifiers
    ]
    return [E.modifiers(*parts)] if parts else []


def node_xml(node, prefixes=(), default=None):
    if isinstance(node, Scope):
        return node_xml(node.inner, (*prefixes, *node.prefixes), node.default or default)
    if isinstance(node, Chain):
        element = node_xml(node.first, default=default)
        for operator, modifiers, operand in node.steps:
            boolean = E.boolean(E.value(operator), *modifiers_xml(modifiers))
            element = E.triple(boolean, E.leftOperand(element), E.rightOperand(node_xml(operand, default=default)))
    else:
        head = default if default and node.index is None else node
        relation = E.relation(E.value(head.relation), *modifiers_xml(head.modifiers))
        element = E.searchClause(E.index(head.index or "cql.serverChoice"), relation, E.term(" ".join(node.words)))
    if prefixes:
        assigned = [E.prefix(*([E.name(name)] if name else []), E.identifier(uri)) for name, uri in prefixes]
        element.insert(0, E.prefixes(*assigned))
    return element


def xcql(text):
    tree = read(text)
    element = node_xml(tree.root, tree.prefixes)
    if tree.keys:
        element.append(E.sortKeys(*(E.key(E.index(path), *modifiers_xml(modifiers)) for path, modifiers in tree.keys)))
    return element


def outline(element):
    return (element.tag, (element.text or "").strip(), [outline(child) for child in element])


def test_the_92_pairs():
    queries = sorted(shared("data/cql").glob("*/*.cql"))
    assert len(queries) == 92
    refused = 0
    for file in queries:
        text, expected = file.read_text().strip(), file.with_suffix(".xcql").read_text()
        if expected.startswith("<"):
            assert outline(xcql(text)) == outline(etree.fromstring(expected)), text
        else:
            refused += 1
            with pytest.raises(Diagnostic) as caught:
                read(text)
            assert caught.value.sru in (10, 13), text
    assert refused == 7


def test_threads_do_not_share_a_parse():
    texts = [" or ".join(f"w{thread}x{n}" for n in range(400)) for thread in range(16)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(read, texts)) == [read(text) for text in texts]


def test_an_error_leaves_the_parser_usable():
    with pytest.raises(Diagnostic, match="unexpected \\) at character 7"):
        read("(a or )")
    assert read("a").root.words == ("a",)
