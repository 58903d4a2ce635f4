"""Zakros publishes catalogue records over Z39.50, SRU, OAI-PMH and the web."""
