"""Bib-1 and the CQL context sets as data, and the parsers that turn queries into one tree."""
