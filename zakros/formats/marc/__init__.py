"""The kinds of file that hold MARC records."""
