"""Keeps the text of a library's files current, and says how far that has come."""
