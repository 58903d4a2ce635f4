"""One module for each command; `zakros.cli` imports only the one that is run."""
