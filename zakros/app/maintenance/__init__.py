"""Checking a library, backing it up and restoring it."""
