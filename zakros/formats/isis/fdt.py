"""Field definition tables (.fdt): the fixed columns of CDS/ISIS, and the pipe-separated rows of ABCD."""

import re

# The name takes 30 columns and the subfield codes 20; then come tag, length, type and repeatability.
_COLUMNS = re.compile(r"(.{50}|.*?\s)\s*(\d{1,5})\s+\d+\s+\d\s+\d[\s\x1a]*")
_PIPES = re.compile(r"(?!S\|)\w*\|\s*(\d{1,5})\s*\|([^|]*)\|")  # rows of type S describe subfields


def field_labels(table: str) -> dict[int, str]:
    labels: dict[int, str] = {}
    for line in table.lstrip("\ufeff").splitlines():
        if row := _PIPES.match(line):
            tag, label = row[1], row[2]
        elif row := _COLUMNS.fullmatch(line[:120]):
            tag, label = row[2], row[1][:30].partition("\t")[0]
        else:
            continue
        if label := re.sub(r"\s*\[\d*\]?$", "", label.strip()):  # LILACS repeats the tag: "Titulo [12]"
            labels.setdefault(int(tag), label)
    return labels
