"""The keys of the TOML files, one dataclass for each table."""
