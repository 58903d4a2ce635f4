"""Thesauri: concepts in the store, SKOS in and out, edits and proposals."""
