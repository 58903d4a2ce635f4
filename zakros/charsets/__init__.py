"""Telling which encoding a text file is in."""
