"""Keeping a collection current from where its records live: a path, a provider, another node."""
