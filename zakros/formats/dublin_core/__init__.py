"""Simple and qualified Dublin Core."""
