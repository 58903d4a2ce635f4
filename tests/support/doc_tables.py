"""Markdown tables that are made from the code's own."""

import re


def table(heads, rows):
    return "".join(f"| {' | '.join(row)} |\n" for row in (heads, ["---"] * len(heads), *rows))


def code(names):
    return ", ".join(f"`{name}`" for name in names)


def with_tables(page, *tables):
    """The page, with each table in place of the one that has the same head."""
    for current in tables:
        head = current.partition("\n")[0]
        [written] = re.findall(rf"(?m)^{re.escape(head)}\n(?:\|.*\n)*", page)
        page = page.replace(written, current)
    return page
