"""docs/sru.md against the tables. To rewrite its tables: python -m tests.sru.test_docs"""

import re

from tests.support.doc_tables import code, table, with_tables
from tests.support.needs import ROOT
from zakros.attrsets import cql, cql_clauses
from zakros.attrsets.cql_indexes import context_sets
from zakros.formats.registry import SCHEMAS
from zakros.model.description import Description
from zakros.model.fields import standard_fields
from zakros.sru.call import PARAMETERS

PAGE = ROOT / "docs" / "sru.md"


def with_current_tables(page):
    indexes = {}
    for name, context in context_sets().items():
        for index, points in context.indexes.items():
            indexes.setdefault(tuple(points), []).append(f"{name}.{index}")
    return with_tables(
        page,
        table(["index", "searches"], [(code(names), code(points)) for points, names in indexes.items()]),
        table(
            ["prefix", "context set"],
            [(code([name]), code(one.identifiers[:1])) for name, one in context_sets().items()],
        ),
        table(
            ["schema", "identifier", "content"],
            [(code([one.name]), code([one.identifier]), one.title) for one in SCHEMAS.values()],
        ),
    )


def test_the_tables_are_current():
    page = PAGE.read_text()
    assert page == with_current_tables(page)


def test_every_parameter_relation_and_modifier_is_documented():
    modifiers = [f"/{name}" for name in (*cql_clauses.DEFAULT_MODIFIERS, *cql_clauses.DATE_MODIFIERS)]
    names = (*PARAMETERS, *cql_clauses.WORD_RELATIONS, *cql_clauses.YEAR_RELATIONS, *modifiers)
    assert [name for name in names if f"`{name}`" not in PAGE.read_text()] == []


def test_the_example_queries_parse():
    [examples] = re.findall(r"(?ms)^```cql\n(.*?)^```", PAGE.read_text())
    for example in examples.splitlines():
        assert cql.parse(example, Description("all", (), points=standard_fields())).query


if __name__ == "__main__":
    PAGE.write_text(with_current_tables(PAGE.read_text()))
