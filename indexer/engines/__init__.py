"""One module for each engine; `zakros.indexer.engine` says what they must do."""
