"""A record's page."""
