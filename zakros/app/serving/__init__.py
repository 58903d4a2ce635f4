"""`zakros serve`: a supervisor, the workers that answer requests, and a background process for background work."""
