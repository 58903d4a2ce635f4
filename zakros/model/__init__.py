"""Record, text, fields, the query tree, `Source` and diagnostics. Nothing here does I/O."""
