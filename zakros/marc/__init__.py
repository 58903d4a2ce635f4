"""MARC in memory: its structure, its character sets, and its mapping to fields."""
