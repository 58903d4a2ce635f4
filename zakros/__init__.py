"""Zakros publishes catalogue records over Z39.50, SRU, OAI-PMH and the web.

What this module exports is the Python interface. Every other module is internal.
"""

from zakros.library import Library, LoadSummary, Record, Results, Translation
from zakros.model.errors import ZakrosError

__all__ = ["Library", "LoadSummary", "Record", "Results", "Translation", "ZakrosError"]
