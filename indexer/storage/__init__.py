"""An index's own files, beside those of its engine."""
