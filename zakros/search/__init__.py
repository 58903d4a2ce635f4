"""One search over many sources."""
