"""Searching, sorting, counting and scanning one collection's index."""
