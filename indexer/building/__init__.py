"""From the store's change log to an index."""
