"""Adds to a batch's table what `feeds.derived_fields` gives for one record: its types, and whether it is online."""

from collections import defaultdict
from collections.abc import Collection, Sequence

import numpy as np

from zakros.indexer.feeds import type_names
from zakros.model.facets import ONLINE_POINT, TYPE_POINT, YES
from zakros.model.field_table import Cells, FieldTable, value_of
from zakros.model.metadata.links import LINK_FIELDS, has_online_file, link_in
from zakros.model.metadata.resource_types import OTHER, stated_types, types_of
from zakros.model.record import Record


def add_derived(table: FieldTable, records: Sequence[Record], hidden: Collection[str]) -> None:
    """Hidden fields tell nothing."""
    shown = {name: cells for name, cells in table.shown.items() if name not in hidden}
    stated: dict[int, list[str]] = defaultdict(list)
    if cells := shown.get("type"):
        codes = [stated_types([value_of(cell)]) for cell in cells.distinct]
        for row, use in zip(cells.rows.tolist(), cells.uses.tolist(), strict=True):
            stated[row] += codes[use]

    def unstated(record: Record) -> list[str]:
        return [OTHER] if record.own_fields is None or "type" in hidden else types_of(record)

    types = Cells.of((row, code) for row, record in enumerate(records) for code in stated[row] or unstated(record))
    table.add(TYPE_POINT, types)
    table.add("type", types._replace(distinct=[type_names(str(code)) for code in types.distinct]), shown=False)

    online = np.array([has_online_file(record) for record in records], bool)
    for name, relation in LINK_FIELDS.items():
        if relation == "online" and (cells := shown.get(name)):
            texts = (cell if isinstance(cell, str) else cell[0].text if cell else "" for cell in cells.distinct)
            is_link = np.array([link_in(name, text) is not None for text in texts])
            online[cells.rows[is_link[cells.uses]]] = True
    table.add(ONLINE_POINT, Cells.of((row, YES) for row in np.flatnonzero(online).tolist()))
