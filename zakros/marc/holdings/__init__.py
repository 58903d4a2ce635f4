"""Where a library keeps its copies of a work: item fields, holdings fields and holdings records."""
