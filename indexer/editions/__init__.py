"""Tells which records describe one edition."""
