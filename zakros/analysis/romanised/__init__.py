"""Matching words in one script with their romanisations, by the tables in `scripts`."""
