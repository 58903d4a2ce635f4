"""Authority records: the agreed form of a name, title or subject, with its references."""
