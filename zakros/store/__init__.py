"""Every version of every record, the change log, and attached files."""
