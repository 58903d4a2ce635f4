"""Signing in and out, for readers, authors and librarians alike."""
