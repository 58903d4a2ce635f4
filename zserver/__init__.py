"""Z39.50: framing, PDUs, the association, the listener and the client."""
