"""Searches and records for programs: JSON, its OpenAPI description, and Atom."""
