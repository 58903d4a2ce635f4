"""Zakros publishes catalogue records over Z39.50, SRU, OAI-PMH and the web.

What this module exports is the Python interface. Every other module is internal.
"""

from catalog.errors import ZakrosError
from zakros.library import Library, LoadSummary, Record, Results, Translation

__all__ = ["Library", "LoadSummary", "Record", "Results", "Translation", "ZakrosError"]
