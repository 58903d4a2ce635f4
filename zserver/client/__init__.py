"""Searching another server over Z39.50."""
