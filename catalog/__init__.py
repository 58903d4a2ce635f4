"""What every package shares: records, configuration, the store, the query tree, diagnostics."""
