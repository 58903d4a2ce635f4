"""One module for each engine; `indexer.engine` says what they must do."""
