"""Searching another server over SRU."""
