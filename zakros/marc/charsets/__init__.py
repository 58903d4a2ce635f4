"""The character sets of MARC records."""
