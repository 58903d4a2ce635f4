"""Text into the terms and keys that are indexed, searched and sorted."""
