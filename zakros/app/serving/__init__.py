"""`zakros serve`: a supervisor, the workers that answer requests, and a keeper for background work."""
