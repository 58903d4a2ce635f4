"""The text inside attached files: taking it out, keeping it, and finding passages in it."""
